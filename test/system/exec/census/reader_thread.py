"""pyserial's ReaderThread hands the reply to the main thread."""
import queue
import struct
import sys

import serial
import serial.threaded

REQUEST = bytes.fromhex("110300000002c69b")
received = queue.Queue()


class Collector(serial.threaded.Protocol):
    def data_received(self, data):
        for byte in data:
            received.put(byte)


reader = serial.threaded.ReaderThread(serial.Serial(sys.argv[1], 9600), Collector)
with reader:
    reader.write(REQUEST)
    reply = bytes(received.get(timeout=1) for _ in range(9))
print("read", *struct.unpack(">2H", reply[3:7]))
