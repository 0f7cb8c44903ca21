/*
 * What the terminal settings do to the bytes. A program that forgets to make its port raw meets the same changed
 * and missing bytes here as on Linux. Line editing and signal characters are left out.
 */
#include <string.h>

#include "preload.h"

/* The size of Linux's receive buffer. Later characters are lost. */
#define MAX_INPUT_BYTES 4095

static uint8_t input[MAX_INPUT_BYTES];
static size_t input_size;

static bool ends_line(uint8_t byte) {
  cc_t extra = settings_get()->c_cc[VEOL];
  return byte == '\n' || (extra != 0 && byte == extra);
}

static bool push(const uint8_t *bytes, size_t size) {
  if (input_size + size > MAX_INPUT_BYTES) return false;
  memcpy(input + input_size, bytes, size);
  input_size += size;
  return true;
}

/* Linux reports a framing or parity error only under INPCK, and takes a zero with no stop bit for a break. */
static bool add_damaged(uint8_t byte, tcflag_t flags, bool is_break) {
  if (flags & (is_break ? IGNBRK : IGNPAR)) return false;
  return flags & PARMRK ? push((uint8_t[]){0xff, 0, byte}, 3) : push((uint8_t[]){0}, 1);
}

bool input_add(uint16_t character) {
  const struct termios *settings = settings_get();
  tcflag_t flags = settings->c_iflag;
  uint8_t byte = character & 0xff;
  bool is_break = byte == 0 && (character & CHARACTER_FRAMING_ERROR);
  if (is_break || (character > 0xff && (flags & INPCK))) return add_damaged(byte, flags, is_break);
  if (flags & ISTRIP) byte &= 0x7f;
  if ((flags & IXON) && byte != 0 && (byte == settings->c_cc[VSTART] || byte == settings->c_cc[VSTOP])) return false;
  if (byte == '\r' && (flags & IGNCR)) return false;
  if (byte == '\r' && (flags & ICRNL)) byte = '\n';
  else if (byte == '\n' && (flags & INLCR)) byte = '\r';
  if (settings->c_lflag & ECHO) output_process(&byte, 1, SIZE_MAX);
  return push((uint8_t[]){byte, byte}, byte == 0xff && (flags & PARMRK) ? 2 : 1);
}

size_t input_available(void) {
  size_t size = input_size;
  if (!(settings_get()->c_lflag & ICANON) || size == MAX_INPUT_BYTES) return size;
  while (size > 0 && !ends_line(input[size - 1])) size--;
  return size;
}

size_t input_take(void *buffer, size_t size) {
  bool by_line = settings_get()->c_lflag & ICANON;
  size_t available = input_available(), taken = 0;
  while (taken < size && taken < available) {
    if (ends_line(input[taken++]) && by_line) break;
  }
  memcpy(buffer, input, taken);
  memmove(input, input + taken, input_size - taken);
  input_size -= taken;
  return taken;
}

void input_clear(void) { input_size = 0; }

size_t output_process(const uint8_t *buffer, size_t size, size_t room) {
  tcflag_t flags = settings_get()->c_oflag & OPOST ? settings_get()->c_oflag : 0;
  uint8_t line[2 * PIPE_BUF];
  size_t taken = 0, length = 0;
  for (; taken < size && length + 2 <= room && length + 2 <= sizeof line; taken++) {
    uint8_t byte = buffer[taken];
    if (byte == '\n' && (flags & ONLCR)) line[length++] = '\r';
    line[length++] = byte == '\r' && (flags & OCRNL) ? '\n' : byte;
  }
  device_transmit(line, length);
  return taken;
}
