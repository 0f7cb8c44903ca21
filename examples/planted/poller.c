/* `poller DEVICE SLAVE…` reads a register of each meter in turn. Bugs: no-flush, no-reopen, no-timeout and any-slave. */
#include "rtu.h"

enum { TIMEOUT_MS = 300 };

/* Gives false if the device has gone. */
static bool poll_meter(int port, int slave) {
  uint8_t request[8] = {slave, 3, 0, 0, 0, 1}, reply[7];
  if (!has_bug("no-flush")) tcflush(port, TCIFLUSH);
  if (!send_frame(port, request, 6)) return false;
  int length = receive(port, reply, sizeof reply, has_bug("no-timeout") ? -1 : TIMEOUT_MS);
  bool is_whole = length == sizeof reply && crc_of(reply, length) == 0 && reply[1] == 3;
  if (is_whole && (reply[0] == slave || has_bug("any-slave"))) report(slave, reply + 3);
  return length >= 0;
}

int main(int argc, char **argv) {
  if (argc < 3) return 2;
  int port = open_port(argv[1]);
  for (;;) {
    for (int index = 2; index < argc; index++) {
      if (!poll_meter(port, atoi(argv[index])) && !has_bug("no-reopen")) {
        close(port);
        port = open_port(argv[1]);
      }
      usleep(20000);
    }
    usleep(600000);
  }
}
