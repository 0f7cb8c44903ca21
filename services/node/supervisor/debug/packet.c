#include "debug/packet.h"

#include <ctype.h>
#include <poll.h>
#include <stdarg.h>
#include <stdio.h>

#include "core/host.h"

#define CTRL_C 3
#define ESCAPE '}'
#define ESCAPED_BIT 0x20
#define NOTHING_YET (-2)

static bool is_interrupted;

/* Returns EOF once gdb has gone. */
static int next_byte(bool waits) {
  static uint8_t buffer[MAX_PACKET];
  static ssize_t next, size;
  while (next == size) {
    struct pollfd pipes[] = {{.fd = FROM_GDB, .events = POLLIN}, {.fd = FROM_HOST}};
    poll(pipes, COUNT(pipes), waits ? -1 : 0);
    if (pipes[1].revents) host_exit_if_gone();
    if (!pipes[0].revents && !waits) return NOTHING_YET;
    if (!pipes[0].revents) continue;
    ssize_t got = read(FROM_GDB, buffer, sizeof buffer);
    if (got <= 0) return EOF;
    next = 0;
    size = got;
  }
  return buffer[next++];
}

static void write_all(const char *bytes, size_t size) {
  for (size_t done = 0; done < size;) {
    ssize_t written = write(TO_GDB, bytes + done, size - done);
    if (written < 0 && errno != EINTR) return;
    if (written < 0) host_exit_if_gone();
    done += MAX(written, 0);
  }
}

/* TCP neither loses nor alters bytes, so we ignore checksums and gdb's acknowledgements. */
char *packet_receive(void) {
  static char packet[MAX_PACKET + 1];
  size_t length = 0;
  int byte;
  while ((byte = next_byte(true)) != '$' && byte != EOF) continue;
  while (byte != EOF && (byte = next_byte(true)) != '#') {
    if (length < MAX_PACKET) packet[length++] = (char)byte;
  }
  if (byte == EOF) return NULL;
  packet[length] = '\0';
  is_interrupted = false;
  write_all("+", 1);
  return packet;
}

bool packet_is_interrupted(void) {
  for (int byte; !is_interrupted && (byte = next_byte(false)) != NOTHING_YET;) {
    is_interrupted = byte == CTRL_C || byte == EOF;
  }
  return is_interrupted;
}

static void send_framed(const char *body, size_t length) {
  char framed[3 * PATH_MAX + sizeof "$#00"] = "$";
  uint8_t sum = 0;
  for (size_t index = 0; index < length; index++) sum += (uint8_t)body[index];
  memcpy(framed + 1, body, length);
  text_format(framed + 1 + length, sizeof "#00", "#%02x", sum);
  write_all(framed, length + strlen("$#00"));
}

/* The longest packet holds a path in hex. */
void packet_send(const char *format, ...) {
  char body[3 * PATH_MAX];
  va_list values;
  va_start(values, format);
  vsnprintf(body, sizeof body, format, values);
  va_end(values);
  send_framed(body, strlen(body));
}

void packet_send_hex(const char *prefix, const void *bytes, size_t size) {
  char text[MAX_PACKET];
  hex_encode(text, bytes, size);
  packet_send("%s%s", prefix, text);
}

void packet_send_binary(const char *prefix, const void *bytes, size_t size) {
  char body[MAX_PACKET], *end = stpcpy(body, prefix);
  for (const char *byte = bytes; size-- > 0; byte++) {
    bool is_special = *byte && strchr("$#}*", *byte);
    if (is_special) *end++ = ESCAPE;
    *end++ = is_special ? *byte ^ ESCAPED_BIT : *byte;
  }
  send_framed(body, end - body);
}

void packet_print(const void *text, size_t length) {
  for (size_t done = 0; done < length; done += MAX_DATA) {
    packet_send_hex("O", (const char *)text + done, MIN(length - done, MAX_DATA));
  }
}

void hex_encode(char *text, const void *bytes, size_t size) {
  static const char DIGITS[] = "0123456789abcdef";
  for (const uint8_t *byte = bytes; size-- > 0; byte++) {
    *text++ = DIGITS[*byte >> 4];
    *text++ = DIGITS[*byte & 0xf];
  }
  *text = '\0';
}

bool hex_decode(const char *text, void *bytes, size_t size) {
  for (uint8_t *byte = bytes; size-- > 0; text += 2) {
    if (!isxdigit((uint8_t)text[0]) || !isxdigit((uint8_t)text[1])) return false;
    *byte++ = (uint8_t)strtoul((char[]){text[0], text[1], '\0'}, NULL, 16);
  }
  return *text == '\0';
}

uint64_t hex_take(char **text) {
  uint64_t value = strtoull(*text, text, 16);
  if (**text) ++*text;
  return value;
}

char *text_after(char *text, const char *prefix) {
  return strncmp(text, prefix, strlen(prefix)) == 0 ? text + strlen(prefix) : NULL;
}
