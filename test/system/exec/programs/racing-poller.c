/* Two threads poll a register each, and guard the port with a flag. A call lies between its test and its setting. */
#include <modbus/modbus.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <unistd.h>

static modbus_t *bus;
static atomic_int users;

static void *poll_register(void *address) {
  for (uint16_t value;; usleep(200000)) {
    while (users > 0) usleep(10000);
    modbus_flush(bus);
    if (++users > 1) puts("WRONG: two threads have the port");
    if (modbus_read_registers(bus, *(int *)address, 1, &value) == 1) printf("read %d\n", value);
    users--;
  }
  return NULL;
}

int main(void) {
  pthread_t other;
  setlinebuf(stdout);
  bus = modbus_new_rtu("/dev/ttyUSB0", 19200, 'E', 8, 1);
  modbus_set_slave(bus, 17);
  while (modbus_connect(bus) < 0) sleep(1);
  pthread_create(&other, NULL, poll_register, &(int){1});
  poll_register(&(int){0});
}
