/* Reads two registers with libserialport, which looks the port up in /sys/class/tty. */
#include <libserialport.h>
#include <stdio.h>
#include <stdlib.h>

static int must(const char *step, int result) {
  if (result >= 0) return result;
  printf("%s: %d, %s\n", step, result, sp_last_error_message());
  exit(1);
}

int main(int count, char **words) {
  static const unsigned char REQUEST[] = {0x11, 3, 0, 0, 0, 2, 0xc6, 0x9b};
  unsigned char reply[9];
  struct sp_port *port;
  if (count != 2) return 2;
  must("find", sp_get_port_by_name(words[1], &port));
  must("open", sp_open(port, SP_MODE_READ_WRITE));
  must("set the rate", sp_set_baudrate(port, 9600));
  must("write", sp_blocking_write(port, REQUEST, sizeof REQUEST, 1000));
  if (must("read", sp_blocking_read(port, reply, sizeof reply, 1000)) != sizeof reply) return 1;
  printf("read %d %d\n", reply[3] << 8 | reply[4], reply[5] << 8 | reply[6]);
  must("close", sp_close(port));
  return 0;
}
