/*
 * The serial device. Each opening is one end of a socket pair, so that `dup`, `fcntl` and the kernel's own `poll` work
 * on it. Received data stays in the line discipline; a byte in the socket only marks the descriptor as readable.
 */
#include <errno.h>
#include <fcntl.h>
#include <sys/file.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "preload.h"

#define MAX_OPENINGS 64

/* The size of Linux's transmit buffer for a serial port. */
#define MAX_UNSENT 4096

#define DECISECOND_NS (100 * MILLISECOND_NS)

struct opening {
  /* HUNG_UP: it was open when the adapter was unplugged, and stays dead for good. */
  enum { CLOSED, OPEN, HUNG_UP } state;
  dev_t socket_device;
  ino_t socket_inode;
  int far_end;
  int access_mode;
  int lock;
};

static struct opening openings[MAX_OPENINGS];
static size_t open_count, unsent;
static bool unplugged, carrier, exclusive;

#define FOR_EACH_OPEN(each) \
  for (struct opening *each = openings; each < openings + MAX_OPENINGS; each++) \
    if (each->state == OPEN)

bool device_is_present(void) { return session() && !unplugged; }
bool device_is_hung_up(const struct opening *opening) { return opening->state != OPEN; }
bool device_has_carrier(void) { return carrier; }
size_t device_unsent(void) { return unsent; }
void device_set_exclusive(bool wanted) { exclusive = wanted; }

struct opening *device_of_stat(const struct stat *status) {
  for (struct opening *each = openings; S_ISSOCK(status->st_mode) && each < openings + MAX_OPENINGS; each++) {
    if (each->state != CLOSED && each->socket_inode == status->st_ino && each->socket_device == status->st_dev) return each;
  }
  return NULL;
}

struct opening *device_of(int fd) {
  struct stat status;
  return syscall(SYS_fstat, fd, &status) == 0 ? device_of_stat(&status) : NULL;
}

static void mark_readable(void) {
  FOR_EACH_OPEN(opening) send(opening->far_end, "", 1, MSG_DONTWAIT | MSG_NOSIGNAL);
}

/* As on Linux, `poll` honours VMIN only when VTIME is 0. */
static bool is_readable(void) {
  const struct termios *settings = settings_get();
  bool counts = !(settings->c_lflag & ICANON) && settings->c_cc[VTIME] == 0 && settings->c_cc[VMIN] > 0;
  return input_available() >= (counts ? settings->c_cc[VMIN] : 1u);
}

static void unmark_unless_readable(int fd) {
  char marks[MAX_UNSENT];
  if (!is_readable()) recv(fd, marks, sizeof marks, MSG_DONTWAIT);
}

static void end_opening(struct opening *opening, bool hung_up) {
  syscall(SYS_close, opening->far_end);
  opening->state = hung_up ? HUNG_UP : CLOSED;
  if (--open_count > 0) return;
  input_clear();
  exclusive = false;
}

void device_collect(void) {
  if (open_count == 0) return;
  FOR_EACH_OPEN(opening) {
    uint8_t bytes[MAX_UNSENT];
    ssize_t got;
    while ((got = recv(opening->far_end, bytes, sizeof bytes, MSG_DONTWAIT)) > 0) output_process(bytes, (size_t)got, SIZE_MAX);
    if (got == 0 || errno != EAGAIN) end_opening(opening, false);
  }
}

__attribute__((destructor)) static void collect_at_exit(void) { device_collect(); }

void device_resume(const struct resume_header *header, const uint16_t *characters) {
  unsent = header->unsent;
  carrier = header->carrier;
  if (header->unplugged && !unplugged) {
    FOR_EACH_OPEN(opening) end_opening(opening, true);
    settings_reset();
  }
  unplugged = header->unplugged;
  bool grew = false;
  for (size_t index = 0; open_count > 0 && index < header->count; index++) grew |= input_add(characters[index]);
  if (grew && is_readable()) mark_readable();
}

/* Slots are taken in rotation, so that a hung-up descriptor is remembered for as long as can be. */
static struct opening *free_slot(void) {
  static size_t next;
  for (size_t tries = 0; tries < MAX_OPENINGS; tries++) {
    struct opening *opening = openings + next++ % MAX_OPENINGS;
    if (opening->state != OPEN) return opening;
  }
  return NULL;
}

int device_open(int flags) {
  clock_tick();
  device_collect();
  if (unplugged) return fail_with(ENOENT);
  if (exclusive) return fail_with(EBUSY);
  struct opening *opening = free_slot();
  if (!opening) return fail_with(EMFILE);
  int ends[2];
  int type = SOCK_STREAM | (flags & O_NONBLOCK ? SOCK_NONBLOCK : 0) | (flags & O_CLOEXEC ? SOCK_CLOEXEC : 0);
  if (socketpair(AF_UNIX, type, 0, ends) < 0) return -1;
  struct stat status;
  int far_end = fcntl(ends[1], F_DUPFD_CLOEXEC, FIRST_OWN_FD);
  if (far_end < 0 || syscall(SYS_fstat, ends[0], &status) < 0) refuse("has used up its file descriptors");
  syscall(SYS_close, ends[1]);
  *opening = (struct opening){OPEN, status.st_dev, status.st_ino, far_end, flags & O_ACCMODE, LOCK_UN};
  open_count++;
  return ends[0];
}

struct wanted {
  const struct opening *opening;
  size_t bytes;
};

static bool has_input(void *context) {
  const struct wanted *wanted = context;
  return device_is_hung_up(wanted->opening) || input_available() >= wanted->bytes;
}

static bool has_room(void *context) {
  const struct wanted *wanted = context;
  return device_is_hung_up(wanted->opening) || unsent + wanted->bytes <= MAX_UNSENT;
}

static enum wait_result wait_for_input(const struct opening *opening, size_t bytes, int64_t deadline_ns) {
  return wait_restarting(deadline_ns, INTEREST_INPUT, has_input, &(struct wanted){opening, bytes});
}

/* The four cases of VMIN and VTIME in termios(3). */
static enum wait_result wait_as_configured(const struct opening *opening, size_t size) {
  const struct termios *settings = settings_get();
  if (settings->c_lflag & ICANON) return wait_for_input(opening, 1, FOREVER);
  size_t minimum = settings->c_cc[VMIN] < size ? settings->c_cc[VMIN] : size;
  int64_t timeout_ns = settings->c_cc[VTIME] * DECISECOND_NS;
  if (minimum == 0) return wait_for_input(opening, 1, clock_now() + timeout_ns);
  if (timeout_ns == 0) return wait_for_input(opening, minimum, FOREVER);
  enum wait_result result = wait_for_input(opening, 1, FOREVER);
  while (result == WAIT_READY && !has_input(&(struct wanted){opening, minimum})) {
    result = wait_for_input(opening, input_available() + 1, clock_now() + timeout_ns);
  }
  return result;
}

static bool is_nonblocking(int fd) { return fcntl(fd, F_GETFL) & O_NONBLOCK; }

/* Linux lets VMIN = VTIME = 0 override O_NONBLOCK, so such a read gives 0 where another gives EAGAIN. */
static bool is_polling_read(void) {
  const struct termios *settings = settings_get();
  return !(settings->c_lflag & ICANON) && settings->c_cc[VMIN] == 0 && settings->c_cc[VTIME] == 0;
}

ssize_t device_read(int fd, struct opening *opening, void *buffer, size_t size) {
  if (opening->access_mode == O_WRONLY) return fail_with(EBADF);
  if (size == 0) return 0;
  bool nonblocking = is_nonblocking(fd);
  enum wait_result result = nonblocking ? wait_for_input(opening, 1, 0) : wait_as_configured(opening, size);
  if (device_is_hung_up(opening)) return 0;
  size_t got = input_take(buffer, size);
  unmark_unless_readable(fd);
  if (got > 0) clock_note_progress();
  else if (nonblocking && !is_polling_read()) return fail_with(EAGAIN);
  else if (result == WAIT_INTERRUPTED) return fail_with(EINTR);
  return (ssize_t)got;
}

void device_transmit(const void *bytes, size_t size) {
  for (size_t done = 0; done < size; done += MAX_PAYLOAD) {
    host_send(MESSAGE_WRITE, clock_now() + rs485_delay_before_send_ns(), (const char *)bytes + done, size - done);
  }
  unsent += size;
}

ssize_t device_write(int fd, struct opening *opening, const void *buffer, size_t size) {
  if (opening->access_mode == O_RDONLY) return fail_with(EBADF);
  int64_t deadline_ns = is_nonblocking(fd) ? 0 : FOREVER;
  size_t done = 0;
  device_collect();
  do {
    /* Output processing may make two bytes of one. */
    enum wait_result result = wait_restarting(deadline_ns, INTEREST_OUTPUT, has_room, &(struct wanted){opening, 2});
    int error = device_is_hung_up(opening) ? EIO : result == WAIT_TIMED_OUT ? EAGAIN : result == WAIT_READY ? 0 : EINTR;
    if (error) return done > 0 ? (ssize_t)done : fail_with(error);
    done += output_process((const uint8_t *)buffer + done, size - done, MAX_UNSENT - unsent);
    clock_note_progress();
  } while (done < size);
  return (ssize_t)done;
}

int device_drain(struct opening *opening) {
  device_collect();
  enum wait_result result = wait_restarting(FOREVER, INTEREST_OUTPUT, has_room, &(struct wanted){opening, MAX_UNSENT});
  return device_is_hung_up(opening) ? fail_with(EIO) : result == WAIT_READY ? 0 : fail_with(EINTR);
}

int device_flush(int fd, int queue) {
  if (queue != TCIFLUSH && queue != TCOFLUSH && queue != TCIOFLUSH) return fail_with(EINVAL);
  if (queue != TCOFLUSH) input_clear();
  if (queue != TCIFLUSH && unsent > 0) host_send(MESSAGE_DISCARD, 0, NULL, 0);
  unmark_unless_readable(fd);
  return 0;
}

/* Only this program can hold the lock, so waiting for it would be waiting for ever. */
int device_lock(struct opening *opening, int operation) {
  int wanted = operation & ~LOCK_NB;
  device_collect();
  FOR_EACH_OPEN(other) {
    if (other == opening || wanted == LOCK_UN || other->lock == LOCK_UN) continue;
    if (wanted == LOCK_SH && other->lock == LOCK_SH) continue;
    if (!(operation & LOCK_NB)) refuse("waits for a lock on its device that it holds itself");
    return fail_with(EWOULDBLOCK);
  }
  opening->lock = wanted;
  return 0;
}
