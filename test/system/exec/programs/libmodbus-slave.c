/* A slave as libmodbus's manual has it, at address 17. Register N holds 100 + N. */
#include <modbus/modbus.h>

int main(void) {
  modbus_t *bus = modbus_new_rtu("/dev/ttyUSB0", 9600, 'E', 8, 1);
  modbus_mapping_t *tables = modbus_mapping_new(16, 16, 16, 16);
  for (int address = 0; address < 16; address++) tables->tab_registers[address] = 100 + address;
  modbus_set_slave(bus, 17);
  if (modbus_connect(bus) < 0) return 1;
  for (;;) {
    uint8_t request[MODBUS_RTU_MAX_ADU_LENGTH];
    int length = modbus_receive(bus, request);
    if (length > 0) modbus_reply(bus, request, length, tables);
  }
}
