/* Refuses what would let something outside virtual time act on the program: threads, children and sockets. */
#include <linux/magic.h>
#include <pthread.h>
#include <pty.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/vfs.h>
#include <threads.h>
#include <unistd.h>

#include "preload.h"

#pragma GCC diagnostic ignored "-Wunused-parameter"

#define THREADED "starts a second thread"
#define FORKS "forks a child process"

static bool is_own_socket(int fd) {
  struct ucred peer;
  socklen_t size = sizeof peer;
  return getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &peer, &size) == 0 && peer.pid == syscall(SYS_getpid);
}

/* With no children, only the program itself can hold the other end of an unnamed pipe. */
static bool is_unnamed_pipe(int fd) {
  struct statfs system;
  return fstatfs(fd, &system) == 0 && system.f_type == PIPEFS_MAGIC;
}

void require_inside(int fd) {
  struct stat status;
  if (syscall(SYS_fstat, fd, &status) < 0 || device_of_stat(&status)) return;
  const char *what = S_ISSOCK(status.st_mode) && !is_own_socket(fd)     ? "a socket"
                     : S_ISFIFO(status.st_mode) && !is_unnamed_pipe(fd) ? "a named pipe"
                     : S_ISCHR(status.st_mode)                          ? "another device"
                                                                        : NULL;
  if (what) refuse("is waiting for something outside the emulator: %s", what);
}

EXPORT int connect(int fd, __CONST_SOCKADDR_ARG address, socklen_t size) {
  refuse("is waiting for something outside the emulator: it connects a socket");
}

EXPORT int listen(int fd, int backlog) { refuse("is waiting for something outside the emulator: it listens on a socket"); }

EXPORT int pthread_create(pthread_t *restrict thread, const pthread_attr_t *restrict attributes, void *(*start)(void *),
                          void *restrict argument) {
  refuse(THREADED);
}

EXPORT int thrd_create(thrd_t *thread, thrd_start_t start, void *argument) { refuse(THREADED); }

EXPORT pid_t fork(void) { refuse(FORKS); }
EXPORT pid_t vfork(void) { refuse(FORKS); }
EXPORT pid_t _Fork(void) { refuse(FORKS); }
EXPORT int daemon(int keep_directory, int keep_descriptors) { refuse(FORKS); }
EXPORT int system(const char *command) { refuse(FORKS); }
EXPORT FILE *popen(const char *command, const char *mode) { refuse(FORKS); }
EXPORT int forkpty(int *fd, char *name, const struct termios *settings, const struct winsize *size) { refuse(FORKS); }

EXPORT int posix_spawn(pid_t *restrict pid, const char *restrict path, const posix_spawn_file_actions_t *restrict actions,
                       const posix_spawnattr_t *restrict attributes, char *const argv[restrict], char *const envp[restrict]) {
  refuse(FORKS);
}

EXPORT int posix_spawnp(pid_t *pid, const char *file, const posix_spawn_file_actions_t *actions,
                        const posix_spawnattr_t *attributes, char *const argv[], char *const envp[]) {
  refuse(FORKS);
}
