"""Logs one register of a meter with pyserial. Bugs: partial-read and echo."""
import os
import struct
import sys
import termios
import time

import serial

BUG = os.environ.get("BUG")
SLAVE, REGISTER, EXPECTED = 17, 768, 230


def crc_of(data):
    crc = 0xFFFF
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = (crc >> 1) ^ 0xA001 if crc & 1 else crc >> 1
    return crc


def read_frame(port):
    """A reply's third byte says how many bytes of data follow."""
    head = port.read(3)
    if len(head) < 3:
        return None
    rest = port.read(head[2] + 2)
    if len(rest) < head[2] + 2 and BUG != "partial-read":
        return None
    (crc,) = struct.unpack_from("<H", rest, head[2])
    return head + rest if crc == crc_of(head + rest[:-2]) else None


def read_register(port):
    request = struct.pack(">BBHH", SLAVE, 3, REGISTER, 1)
    request += struct.pack("<H", crc_of(request))
    port.reset_input_buffer()
    port.write(request)
    frame = read_frame(port)
    # Some adapters hear what they send, and this request has the look of a reply with three bytes of data.
    if frame == request and BUG != "echo":
        frame = read_frame(port)
        frame = None if frame == request else frame
    return struct.unpack_from(">H", frame, 3)[0] if frame and frame[:2] == request[:2] else None


while True:
    try:
        with serial.Serial(sys.argv[1], 19200, parity="E", timeout=0.3) as port:
            while True:
                value = read_register(port)
                if value is not None:
                    print("ok:" if value == EXPECTED else "WRONG:", value)
                time.sleep(1)
    except (OSError, termios.error):
        time.sleep(1)
