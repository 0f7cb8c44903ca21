import itertools
import sys
import time

from pymodbus.client import ModbusSerialClient

client = ModbusSerialClient(port=sys.argv[1], baudrate=9600, parity="E")
client.connect()
for poll in itertools.count(1):
    print(f"{poll}:", *client.read_holding_registers(0, count=2, slave=17).registers)
    time.sleep(1)
