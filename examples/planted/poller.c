/* Polls three meters, of which the last is offline. Bugs: no-flush, no-reopen, no-timeout and any-slave. */
#include "rtu.h"

enum { TIMEOUT_MS = 300 };

/* Gives false if the device has gone. */
static bool poll_meter(int port, int slave, int address, int count, bool is_offline) {
  uint8_t request[8] = {slave, 3, 0, address, 0, count}, reply[16];
  if (!has_bug("no-flush")) tcflush(port, TCIFLUSH);
  if (!send_frame(port, request, 6)) return false;
  int wanted = 5 + 2 * count;
  int length = receive(port, reply, wanted, has_bug("no-timeout") && !is_offline ? -1 : TIMEOUT_MS);
  if (length < 0) return false;
  bool is_whole = length == wanted && crc_of(reply, length) == 0 && reply[1] == 3 && reply[2] == 2 * count;
  if (is_whole && (reply[0] == slave || has_bug("any-slave"))) report(slave, address, reply + 3);
  return true;
}

int main(int argc, char **argv) {
  if (argc != 2) return 2;
  int port = open_port(argv[1]);
  for (;;) {
    /* Modbus numbers no frames. Two readings of one meter differ in length, so a late reply cannot pass for the other. */
    static const int polls[][3] = {{17, 0, 1}, {17, 2, 2}, {18, 0, 1}, {19, 0, 1}};
    for (int index = 0; index < 4; index++) {
      const int *next = polls[index];
      if (!poll_meter(port, next[0], next[1], next[2], next[0] == 19) && !has_bug("no-reopen")) {
        close(port);
        port = open_port(argv[1]);
      }
      usleep(20000);
    }
    usleep(600000);
  }
}
