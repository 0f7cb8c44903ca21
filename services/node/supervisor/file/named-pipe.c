/*
 * We only ever try an open, and one that would block closes its end again. So a reader and a writer would never have
 * the pipe open at the same time. To let them meet, we hold a waiting thread's end open for it.
 */
#include "file/named-pipe.h"

#include <fcntl.h>
#include <sys/stat.h>

#include "core/tracer.h"
#include "core/wait.h"

#define OWN_FLAGS (O_NONBLOCK | O_CLOEXEC)

static int open_end(const char *path, int mode) {
  int both = open(path, O_RDWR | OWN_FLAGS), end = open(path, mode | OWN_FLAGS);
  close(both);
  return end;
}

void named_pipe_abandon(struct thread *thread) {
  if (!thread->named_pipe.is_held) return;
  close(thread->named_pipe.fd);
  thread->named_pipe.is_held = thread->named_pipe.has_met = false;
}

static void meet_waiters(const char *path, int mode) {
  struct stat opened, held;
  if (stat(path, &opened) < 0) return;
  FOR_EACH_THREAD (other) {
    if (!other->named_pipe.is_held || fstat(other->named_pipe.fd, &held) < 0) continue;
    bool is_same = held.st_ino == opened.st_ino && held.st_dev == opened.st_dev;
    other->named_pipe.has_met |= is_same && (fcntl(other->named_pipe.fd, F_GETFL) & O_ACCMODE) != mode;
  }
}

long named_pipe_open(struct thread *thread, const char *path, int flags) {
  /*
   * The other end may have been opened and closed again before this thread ran. We then open it, so the call succeeds.
   */
  int other_end = thread->named_pipe.has_met ? open(path, O_RDWR | OWN_FLAGS) : -1;
  long fd = wait_in_kernel(thread, &thread->call.asked, WAIT_NAMED_PIPE, -ERESTARTSYS, 0);
  if (other_end >= 0) close(other_end);
  if (fd == WAITING && !thread->named_pipe.is_held) {
    thread->named_pipe.fd = open_end(path, flags & O_ACCMODE);
    thread->named_pipe.is_held = thread->named_pipe.fd >= 0;
  }
  if (fd == WAITING) return WAITING;
  named_pipe_abandon(thread);
  if (fd >= 0) meet_waiters(path, flags & O_ACCMODE);
  wake_kernel_waits();
  return fd;
}
