/* poller.c, mended: it throws away whatever arrived while it was not asking. */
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
    /* A reply that came after its time-out would otherwise pass for the answer to this request. */
    modbus_flush(bus);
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
