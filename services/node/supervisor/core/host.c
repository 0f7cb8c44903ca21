#include "core/host.h"

#include <poll.h>
#include <stdarg.h>
#include <stdio.h>

#include "debug/debugger.h"

#define MAX_PAYLOAD 16384
#define MAX_TEXT 1024
#define MAX_WARNINGS 32

struct header {
  uint32_t type, length;
  int64_t value;
};

/* A turn's messages are collected here and written together, since each write wakes the host. */
static char outbox[2 * MAX_PAYLOAD];
static size_t outbox_size;

static void flush(void) {
  for (size_t done = 0; done < outbox_size;) {
    ssize_t written = write(TO_HOST, outbox + done, outbox_size - done);
    if (written < 0 && errno != EINTR) exit(0);
    done += MAX(written, 0);
  }
  outbox_size = 0;
}

void host_send(enum message_type type, int64_t value, const void *payload, size_t length) {
  size_t done = 0;
  do {
    struct header header = {type, MIN(length - done, MAX_PAYLOAD), value};
    if (outbox_size + sizeof header + header.length > sizeof outbox) flush();
    memcpy(outbox + outbox_size, &header, sizeof header);
    if (length > 0) memcpy(outbox + outbox_size + sizeof header, (const char *)payload + done, header.length);
    outbox_size += sizeof header + header.length;
    done += header.length;
  } while (done < length);
}

const struct turn *host_receive(void) {
  static struct turn turn;
  const size_t header_size = offsetof(struct turn, characters);
  flush();
  for (size_t done = 0; done < header_size || done < header_size + turn.count * sizeof *turn.characters;) {
    ssize_t got = read(FROM_HOST, (char *)&turn + done, sizeof turn - done);
    if (got == 0 || (got < 0 && errno != EINTR)) exit(0);
    done += MAX(got, 0);
  }
  return &turn;
}

void host_exit_if_gone(void) {
  if (poll(&(struct pollfd){.fd = FROM_HOST}, 1, 0) > 0) exit(0);
}

void host_warn(const char *format, ...) {
  static char given[MAX_WARNINGS][MAX_TEXT];
  static size_t count;
  if (count == MAX_WARNINGS) return;
  char *text = given[count];
  va_list values;
  va_start(values, format);
  vsnprintf(text, MAX_TEXT, format, values);
  va_end(values);
  for (size_t index = 0; index < count; index++) {
    if (strcmp(given[index], text) == 0) return;
  }
  count++;
  host_send(MESSAGE_WARN, 0, text, strlen(text));
}

/*
 * We wait for the host before exiting, since exiting removes the node's folder, and the host may still need its files.
 */
void host_finish(enum message_type type, int64_t value, const char *text) {
  host_send(type, value, text, strlen(text));
  for (;;) host_receive();
}

void host_give_up(enum message_type type, const char *format, ...) {
  char text[MAX_TEXT];
  va_list values;
  va_start(values, format);
  vsnprintf(text, sizeof text, format, values);
  va_end(values);
  if (type == MESSAGE_REFUSE) debugger_show_refusal(text);
  host_finish(type, 0, text);
}
