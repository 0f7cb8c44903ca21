"""numpy decodes the reply. Its random numbers reach the digest, so they must follow the seed."""
import sys

import numpy
import serial

with serial.Serial(sys.argv[1], 9600, timeout=1) as port:
    port.write(bytes.fromhex("110300000002c69b"))
    values = numpy.frombuffer(port.read(9), dtype=">u2", count=2, offset=3)
print("noise", numpy.random.default_rng().normal())
print("read", *(numpy.identity(2) @ values).astype(int))
