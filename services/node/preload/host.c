/* The library's link to the host: joining the session, and taking turns. */
#include <dlfcn.h>
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "preload.h"

#define MAX_CHARACTERS 4096
#define MAX_TEXT 512

static struct session *shared;
static int64_t turn_start_ns;

void *find_real(const char *name) {
  void *real = dlsym(RTLD_NEXT, name);
  if (!real) refuse("calls %s, which this C library lacks", name);
  return real;
}

int fail_with(int error) {
  errno = error;
  return -1;
}

static void receive(void *buffer, size_t size) {
  for (size_t done = 0; done < size;) {
    long got = syscall(SYS_read, shared->from_host, (char *)buffer + done, size - done);
    if (got > 0) done += (size_t)got;
    else if (got == 0 || errno != EINTR) _exit(1);
  }
}

static void begin_turn(void) {
  static uint16_t characters[MAX_CHARACTERS];
  struct resume_header header;
  shared->waiting_for_host = true;
  receive(&header, sizeof header);
  shared->waiting_for_host = false;
  shared->turns++;
  if (header.count > MAX_CHARACTERS) _exit(1);
  receive(characters, header.count * sizeof *characters);
  turn_start_ns = header.now_ns;
  if (shared->now_ns < header.now_ns) shared->now_ns = header.now_ns;
  device_resume(&header, characters);
}

/* Another library's constructor may call us before ours has run, so this happens on first use. */
static void join_session(void) {
  const char *fd = getenv(SESSION_VARIABLE);
  shared = fd ? mmap(NULL, sizeof *shared, PROT_READ | PROT_WRITE, MAP_SHARED, atoi(fd), 0) : MAP_FAILED;
  if (shared == MAP_FAILED) _exit(127);
  shared->library_loaded = true;
  settings_reset();
  turn_start_ns = shared->now_ns;
  if (shared->started) return;
  shared->started = true;
  begin_turn();
  shared->power_on_ns = shared->now_ns;
}

struct session *session(void) {
  if (!shared) join_session();
  return shared;
}

__attribute__((constructor)) static void start(void) {
  session();
  /* Each line must reach the host at the virtual time at which it was printed. */
  setvbuf(stdout, NULL, _IOLBF, 0);
}

void host_send(enum message_type type, int64_t value, const void *payload, size_t length) {
  message_send(session()->to_host, type, value, payload, length);
}

void host_yield(int64_t wake_ns, enum interest interest) {
  int saved_errno = errno;
  uint8_t payload = (uint8_t)interest;
  device_collect();
  host_send(MESSAGE_WAIT, wake_ns == FOREVER ? -1 : wake_ns, &payload, 1);
  begin_turn();
  errno = saved_errno;
}

int64_t host_turn_start_ns(void) { return turn_start_ns; }

__attribute__((format(printf, 2, 0))) static void send_text(enum message_type type, const char *format, va_list values) {
  char text[MAX_TEXT];
  vsnprintf(text, sizeof text, format, values);
  host_send(type, 0, text, strlen(text));
}

void refuse(const char *format, ...) {
  va_list values;
  va_start(values, format);
  send_text(MESSAGE_REFUSE, format, values);
  va_end(values);
  _exit(1);
}

void warn_user(const char *format, ...) {
  va_list values;
  va_start(values, format);
  send_text(MESSAGE_WARN, format, values);
  va_end(values);
}
