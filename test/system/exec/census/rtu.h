/* Enough of a Modbus master for slave 17's first registers, with no library. */
#pragma once

#include <fcntl.h>
#include <poll.h>
#include <stdbool.h>
#include <stdint.h>
#include <termios.h>
#include <unistd.h>

#define SLAVE 17
#define READ_HOLDING 3
#define MOST_REGISTERS 2

static uint16_t crc_of(const uint8_t *bytes, int size) {
  uint16_t crc = 0xffff;
  for (int index = 0; index < size; index++) {
    crc ^= bytes[index];
    for (int bit = 0; bit < 8; bit++) crc = crc & 1 ? crc >> 1 ^ 0xa001 : crc >> 1;
  }
  return crc;
}

/* Raw, at the rate and format that the port already has. Gives -1 on failure. */
static int open_port(const char *path) {
  struct termios settings;
  int port = open(path, O_RDWR | O_NOCTTY);
  if (port < 0 || tcgetattr(port, &settings) < 0) return -1;
  settings.c_iflag = 0;
  settings.c_oflag = 0;
  settings.c_lflag = 0;
  return tcsetattr(port, TCSANOW, &settings) < 0 ? -1 : port;
}

/* Reads `count` registers from address 0. It fails if the reply is missing, damaged or of another size. */
static bool read_registers(int port, int count, int values[MOST_REGISTERS]) {
  uint8_t request[8] = {SLAVE, READ_HOLDING, 0, 0, 0, count};
  uint8_t reply[5 + 2 * MOST_REGISTERS];
  int size = 5 + 2 * count;
  uint16_t crc = crc_of(request, 6);
  request[6] = crc & 0xff;
  request[7] = crc >> 8;
  /* The silence between frames. */
  usleep(5000);
  tcflush(port, TCIFLUSH);
  if (write(port, request, sizeof request) != sizeof request) return false;
  for (int have = 0; have < size;) {
    if (poll(&(struct pollfd){port, POLLIN, 0}, 1, 200) != 1) return false;
    int more = read(port, reply + have, size - have);
    if (more <= 0) return false;
    have += more;
  }
  if (crc_of(reply, size) != 0 || reply[0] != SLAVE || reply[1] != READ_HOLDING || reply[2] != 2 * count) return false;
  for (int index = 0; index < count; index++) values[index] = reply[3 + 2 * index] << 8 | reply[4 + 2 * index];
  return true;
}
