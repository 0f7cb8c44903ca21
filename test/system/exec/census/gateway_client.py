"""pymodbus sends RTU frames over TCP, to the gateway that gateway.sh starts."""
import sys
import time

from pymodbus.client import ModbusTcpClient
from pymodbus.framer.rtu_framer import ModbusRtuFramer

client = ModbusTcpClient("127.0.0.1", int(sys.argv[1]), framer=ModbusRtuFramer)
for _ in range(20):
    if client.connect():
        break
    time.sleep(0.1)
print("read", *client.read_holding_registers(0, 2, slave=17).registers)
client.close()
