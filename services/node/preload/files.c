/* Opening, closing and looking up the device by its path. Every other file is the machine's own. */
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <stdarg.h>
#include <string.h>
#include <unistd.h>

#include "preload.h"

/* Stands in for the device when a program asks what kind of file that is. */
#define A_CHARACTER_DEVICE "/dev/null"

bool is_device_path(int directory, const char *path) {
  return path && (path[0] == '/' || directory == AT_FDCWD) && strcmp(path, session()->device) == 0;
}

bool refuses_other_port(const char *path) {
  static const char *const SERIAL_PORTS[] = {"/dev/tty[A-Za-z]*", "/dev/serial*", "/dev/rfcomm*"};
  static bool warned;
  for (size_t index = 0; path && index < sizeof SERIAL_PORTS / sizeof *SERIAL_PORTS; index++) {
    if (fnmatch(SERIAL_PORTS[index], path, 0) != 0) continue;
    if (!warned) warn_user("the program opens %s, but its device is %s; set `device` to that path", path, session()->device);
    warned = true;
    clock_tick();
    errno = ENOENT;
    return true;
  }
  return false;
}

static int open_at(int directory, const char *path, int flags, mode_t mode) {
  if (is_device_path(directory, path)) return device_open(flags);
  return refuses_other_port(path) ? -1 : REAL(openat)(directory, path, flags, mode);
}

static mode_t mode_among(va_list arguments, int flags) {
  return flags & O_CREAT || (flags & O_TMPFILE) == O_TMPFILE ? va_arg(arguments, mode_t) : 0;
}

EXPORT int openat(int directory, const char *path, int flags, ...) {
  va_list arguments;
  va_start(arguments, flags);
  mode_t mode = mode_among(arguments, flags);
  va_end(arguments);
  return open_at(directory, path, flags, mode);
}

EXPORT int open(const char *path, int flags, ...) {
  va_list arguments;
  va_start(arguments, flags);
  mode_t mode = mode_among(arguments, flags);
  va_end(arguments);
  return open_at(AT_FDCWD, path, flags, mode);
}

EXPORT int open64(const char *path, int flags, ...) __attribute__((alias("open")));
EXPORT int openat64(int directory, const char *path, int flags, ...) __attribute__((alias("openat")));

/* A program built with _FORTIFY_SOURCE calls these instead. */
EXPORT int __open_2(const char *path, int flags) { return open_at(AT_FDCWD, path, flags, 0); }
EXPORT int __open64_2(const char *path, int flags) { return open_at(AT_FDCWD, path, flags, 0); }
EXPORT int __openat_2(int directory, const char *path, int flags) { return open_at(directory, path, flags, 0); }
EXPORT int __openat64_2(int directory, const char *path, int flags) { return open_at(directory, path, flags, 0); }

/* A program that closes every descriptor as it starts must not close ours. */
EXPORT int close(int fd) {
  if (fd == session()->from_host || fd == session()->to_host) return fail_with(EBADF);
  timers_forget_descriptor(fd);
  return REAL(close)(fd);
}

/* While the adapter is unplugged, its path names nothing. */
static const char *looked_up(int directory, const char *path) {
  if (!is_device_path(directory, path)) return path;
  clock_tick();
  return device_is_present() ? A_CHARACTER_DEVICE : "/dev/unplugged-serial-device";
}

EXPORT int access(const char *path, int mode) { return REAL(access)(looked_up(AT_FDCWD, path), mode); }

EXPORT int faccessat(int directory, const char *path, int mode, int flags) {
  return REAL(faccessat)(directory, looked_up(directory, path), mode, flags);
}

EXPORT int statx(int directory, const char *restrict path, int flags, unsigned mask, struct statx *restrict status) {
  return REAL(statx)(directory, looked_up(directory, path), flags, mask, status);
}

/* Each of these has a twin whose name and structure end in 64. */
#define REPLACE_STAT(suffix)                                                                                       \
  EXPORT int stat##suffix(const char *restrict path, struct stat##suffix *restrict status) {                       \
    return REAL(stat##suffix)(looked_up(AT_FDCWD, path), status);                                                  \
  }                                                                                                                \
  EXPORT int lstat##suffix(const char *restrict path, struct stat##suffix *restrict status) {                      \
    return REAL(lstat##suffix)(looked_up(AT_FDCWD, path), status);                                                 \
  }                                                                                                                \
  EXPORT int fstatat##suffix(int at, const char *restrict path, struct stat##suffix *restrict status, int flags) { \
    return REAL(fstatat##suffix)(at, looked_up(at, path), status, flags);                                          \
  }                                                                                                                \
  EXPORT int fstat##suffix(int fd, struct stat##suffix *status) {                                                  \
    return device_of(fd) ? REAL(stat##suffix)(A_CHARACTER_DEVICE, status) : REAL(fstat##suffix)(fd, status);       \
  }

REPLACE_STAT()
REPLACE_STAT(64)
