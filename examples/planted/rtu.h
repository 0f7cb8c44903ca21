/* What the C programs here share: the port, the CRC, and the switch that plants a bug. */
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <termios.h>
#include <unistd.h>

static inline bool has_bug(const char *name) {
  const char *planted = getenv("BUG");
  return planted && strcmp(planted, name) == 0;
}

/* Waits until the device is there. It starts raw, at the bus's rate. */
static inline int open_port(const char *path) {
  int port;
  while ((port = open(path, O_RDWR | O_NOCTTY)) < 0 && errno != EINTR) sleep(1);
  return port;
}

/* Over a whole frame, a good CRC gives 0. */
static inline uint16_t crc_of(const uint8_t *bytes, size_t length) {
  uint16_t crc = 0xffff;
  for (size_t at = 0; at < length; at++) {
    crc ^= bytes[at];
    for (int bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >> 1) ^ 0xa001 : crc >> 1;
  }
  return crc;
}

/* `frame` has room for the CRC. Gives false if the device has gone. */
static inline bool send_frame(int port, uint8_t *frame, size_t length) {
  uint16_t crc = crc_of(frame, length);
  frame[length] = crc & 0xff;
  frame[length + 1] = crc >> 8;
  return write(port, frame, length + 2) == (ssize_t)(length + 2);
}

/* Reads until it has `wanted` bytes or the line has been silent. Gives how many, or -1 if the device has gone. */
static inline int receive(int port, uint8_t *bytes, int wanted, int silence_ms) {
  int length = 0;
  while (length < wanted && poll(&(struct pollfd){port, POLLIN, 0}, 1, silence_ms) > 0) {
    ssize_t got = read(port, bytes + length, wanted - length);
    if (got <= 0) return -1;
    length += got;
  }
  return length;
}

/* The scenarios fill each meter's first register in this way, so a wrong value shows. */
static inline void report(int slave, const uint8_t *value) {
  int read = value[0] << 8 | value[1];
  printf("%s: slave %d reads %d\n", read == 100 * slave ? "ok" : "WRONG", slave, read);
  fflush(stdout);
}
