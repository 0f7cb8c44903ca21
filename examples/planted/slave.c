/* Slave 17, which serves reads of its holding registers. Bugs: leak and no-resync. Built with LeakSanitizer. */
#include "rtu.h"
#include <signal.h>

enum { ADDRESS = 17, REQUEST_BYTES = 8, MAX_FRAME_BYTES = 256, SILENCE_MS = 5 };

static volatile sig_atomic_t is_stopping;

static void stop(int number) { is_stopping = number; }

/* A silence ends a frame. The bug counts bytes instead, so one too many or too few leaves it out of step for good. */
static int receive_frame(int port, uint8_t *frame) {
  if (has_bug("no-resync")) {
    int length = receive(port, frame, REQUEST_BYTES, -1);
    usleep(1000 * SILENCE_MS);
    return length;
  }
  int first = receive(port, frame, 1, -1);
  int rest = first == 1 ? receive(port, frame + 1, MAX_FRAME_BYTES - 1, SILENCE_MS) : 0;
  return rest < 0 ? -1 : first + rest;
}

static bool answer(int port, const uint8_t *request) {
  int address = request[2] << 8 | request[3], count = request[4] << 8 | request[5];
  uint8_t reply[MAX_FRAME_BYTES] = {ADDRESS, 3, 2 * count};
  if (request[1] != 3 || count < 1 || count > 125) {
    reply[1] = request[1] | 0x80;
    reply[2] = request[1] == 3 ? 3 : 1;
    return send_frame(port, reply, 3);
  }
  for (int index = 0; index < count; index++) {
    int value = 100 * ADDRESS + address + index;
    reply[3 + 2 * index] = value >> 8;
    reply[4 + 2 * index] = value & 0xff;
  }
  return send_frame(port, reply, 3 + 2 * count);
}

/* Gives false if the device has gone. */
static bool serve_one(int port) {
  uint8_t *frame = malloc(MAX_FRAME_BYTES);
  int length = receive_frame(port, frame);
  if (length > 0 && crc_of(frame, length) != 0) {
    if (!has_bug("leak")) free(frame);
    return true;
  }
  bool is_there = length == REQUEST_BYTES && frame[0] == ADDRESS ? answer(port, frame) : length >= 0;
  free(frame);
  return is_there;
}

int main(int argc, char **argv) {
  if (argc != 2) return 2;
  /* LeakSanitizer looks for leaks only when a program exits by itself. */
  sigaction(SIGTERM, &(struct sigaction){.sa_handler = stop}, NULL);
  while (!is_stopping) {
    int port = open_port(argv[1]);
    while (!is_stopping && serve_one(port)) {}
    close(port);
  }
}
