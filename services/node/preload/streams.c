/* The C library's streams call the kernel directly, so those on the device or on /dev/urandom are made by us. */
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "preload.h"

static ssize_t read_stream(void *fd, char *buffer, size_t size) { return read((int)(intptr_t)fd, buffer, size); }

static ssize_t write_stream(void *fd, const char *buffer, size_t size) {
  ssize_t put = write((int)(intptr_t)fd, buffer, size);
  return put < 0 ? 0 : put;
}

static int close_stream(void *fd) { return close((int)(intptr_t)fd); }

static FILE *stream_on(int fd, const char *mode) {
  cookie_io_functions_t functions = {.read = read_stream, .write = write_stream, .close = close_stream};
  FILE *stream = fd < 0 ? NULL : fopencookie((void *)(intptr_t)fd, mode, functions);
  if (!stream) return NULL;
  /* Serial code needs `fileno` for termios, and C++ streams for all their I/O. */
  stream->_fileno = fd;
  setvbuf(stream, NULL, _IOLBF, 0);
  return stream;
}

EXPORT FILE *fdopen(int fd, const char *mode) {
  struct stat status;
  bool ours = syscall(SYS_fstat, fd, &status) == 0 && (device_of_stat(&status) || is_random_device(&status));
  return ours ? stream_on(fd, mode) : REAL(fdopen)(fd, mode);
}

EXPORT FILE *fopen(const char *restrict path, const char *restrict mode) {
  bool ours = path && (is_device_path(AT_FDCWD, path) || !strcmp(path, "/dev/urandom") || !strcmp(path, "/dev/random"));
  if (ours) return stream_on(open(path, strchr(mode, '+') ? O_RDWR : mode[0] == 'r' ? O_RDONLY : O_WRONLY), mode);
  return refuses_other_port(path) ? NULL : REAL(fopen)(path, mode);
}

EXPORT FILE *fopen64(const char *restrict path, const char *restrict mode) { return fopen(path, mode); }
