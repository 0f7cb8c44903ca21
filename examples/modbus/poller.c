/* Reads two registers of slave 17 in turn. Register N holds 100 + N, so the program can tell a wrong value. */
#include <errno.h>
#include <modbus/modbus.h>
#include <stdio.h>
#include <unistd.h>

static void reconnect(modbus_t *bus) {
  modbus_close(bus);
  while (modbus_connect(bus) < 0) sleep(1);
}

int main(int argc, char **argv) {
  modbus_t *bus = modbus_new_rtu(argc > 1 ? argv[1] : "/dev/ttyUSB0", 9600, 'E', 8, 1);
  modbus_set_slave(bus, 17);
  reconnect(bus);
  for (int address = 0;; address = !address) {
    uint16_t value;
    if (modbus_read_registers(bus, address, 1, &value) < 0) {
      int error = errno;
      printf("register %d: %s\n", address, modbus_strerror(error));
      if (error == EIO) reconnect(bus);
    } else {
      printf("register %d is %d%s\n", address, value, value == 100 + address ? "" : ": WRONG");
    }
    sleep(1);
  }
}
