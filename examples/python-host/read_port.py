#!/usr/bin/env python3
"""Reads port B of a BITBUS slave through the master's FIFO.

    multidrop up examples/python-host/scenario.yaml
    python3 examples/python-host/read_port.py 7044 5
"""
import socket
import sys

HEADER_BYTES = 7  # The length byte counts two link bytes, which are never sent.
LINK_BYTES = 2
SOURCE_EXTENSION = 0x40  # The order comes from the host, so the reply goes back through the FIFO.
RAC_TASK = 0
EXT_IO_READ = 0x05
PORT_B = 0xC1


def order(fifo, slave, command, data):
    fifo.write(bytes([HEADER_BYTES + len(data), SOURCE_EXTENSION, slave, RAC_TASK, command, *data]))
    fifo.flush()
    length = fifo.read(1)
    if not length:
        sys.exit("the lab hung up; is another program connected?")
    _flags, _node, _tasks, response, *reply = fifo.read(length[0] - LINK_BYTES - 1)
    if response != 0:
        sys.exit(f"slave {slave}: error {response:02X}")
    return reply


def main(tcp_port="7044", slave="5"):
    with socket.create_connection(("127.0.0.1", int(tcp_port)), timeout=60) as connection:
        _port, value = order(connection.makefile("rwb"), int(slave), EXT_IO_READ, [PORT_B, 0])
    print(f"slave {slave}, port B: {value:02X}")


if __name__ == "__main__":
    main(*sys.argv[1:])
