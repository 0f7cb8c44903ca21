"""A pool of processes takes turns on the bus, under a lock that they share."""
import multiprocessing
import os
import struct
import sys
import time

import serial

bus = multiprocessing.Lock()


def read_register(index):
    with bus, serial.Serial(sys.argv[1], 9600, timeout=1) as port:
        time.sleep(0.01)
        port.write(bytes.fromhex("110300000002c69b"))
        value = struct.unpack(">2H", port.read(9)[3:7])[index]
        print("process", os.getpid(), "has register", index)
    return value


with multiprocessing.get_context("fork").Pool(2) as pool:
    print("read", *pool.map(read_register, [0, 1]))
