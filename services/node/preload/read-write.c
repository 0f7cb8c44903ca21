/* The `read` and `write` families. */
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <unistd.h>

#include "preload.h"

static bool is_readable(void *context) {
  int fd = *(int *)context;
  if (REAL(poll)(&(struct pollfd){fd, POLLIN, 0}, 1, 0) != 0) return true;
  require_inside(fd);
  return false;
}

EXPORT ssize_t read(int fd, void *buffer, size_t size) {
  struct stat status;
  if (syscall(SYS_fstat, fd, &status) < 0 || S_ISREG(status.st_mode)) return REAL(read)(fd, buffer, size);
  struct opening *opening = device_of_stat(&status);
  if (opening) return device_read(fd, opening, buffer, size);
  if (is_random_device(&status)) {
    random_fill(buffer, size);
    return (ssize_t)size;
  }
  /* A timerfd, a signalfd or the program's own pipe: only virtual time can make it readable. */
  int64_t deadline_ns = fcntl(fd, F_GETFL) & O_NONBLOCK ? 0 : FOREVER;
  if (wait_restarting(deadline_ns, INTEREST_NONE, is_readable, &fd) == WAIT_INTERRUPTED) return fail_with(EINTR);
  return REAL(read)(fd, buffer, size);
}

/* A program built with _FORTIFY_SOURCE calls this instead. */
EXPORT ssize_t __read_chk(int fd, void *buffer, size_t size, size_t capacity) {
  return size > capacity ? REAL(__read_chk)(fd, buffer, size, capacity) : read(fd, buffer, size);
}

EXPORT ssize_t write(int fd, const void *buffer, size_t size) {
  struct opening *opening = device_of(fd);
  return opening ? device_write(fd, opening, buffer, size) : REAL(write)(fd, buffer, size);
}

EXPORT ssize_t readv(int fd, const struct iovec *parts, int count) {
  if (!device_of(fd)) return REAL(readv)(fd, parts, count);
  ssize_t done = 0;
  for (int index = 0; index < count && (done == 0 || input_available() > 0); index++) {
    ssize_t got = read(fd, parts[index].iov_base, parts[index].iov_len);
    if (got < 0) return done > 0 ? done : -1;
    done += got;
    if ((size_t)got < parts[index].iov_len) break;
  }
  return done;
}

EXPORT ssize_t writev(int fd, const struct iovec *parts, int count) {
  if (!device_of(fd)) return REAL(writev)(fd, parts, count);
  ssize_t done = 0;
  for (int index = 0; index < count; index++) {
    ssize_t put = write(fd, parts[index].iov_base, parts[index].iov_len);
    if (put < 0) return done > 0 ? done : -1;
    done += put;
    if ((size_t)put < parts[index].iov_len) break;
  }
  return done;
}
