#include "core/deadlock.h"

#include <signal.h>

#include "core/host.h"
#include "process/signal.h"
#include "tty/tty.h"

#define MAX_NAMED 6

/* Describes what a thread waits for, if only another thread can end that wait. Otherwise it returns NULL. */
static const char *awaited_by(const struct thread *thread) {
  switch (thread->waiting) {
    case WAIT_FUTEX: return "a lock, a condition or another thread";
    case WAIT_LOCK: return "a file lock or a semaphore";
    case WAIT_PIPE: return "a pipe";
    case WAIT_PEER: return "the other end of a socket";
    case WAIT_NAMED_PIPE: return "the other end of a named pipe to be opened";
    case WAIT_CHILD:
    case WAIT_VFORK: return "a child";
    default: return NULL;
  }
}

/* A program with one thread is not deadlocked if it only waits for its own SIGTERM handler to wake it. */
static bool awaits_sigterm(void) {
  return !threads->next && (threads->waiting & (WAIT_FUTEX | WAIT_PIPE | WAIT_PEER)) &&
         signal_is_caught(threads, SIGTERM);
}

void deadlock_check(void) {
  char list[768] = "";
  int count = 0;
  FOR_EACH_THREAD (thread) {
    if (!awaited_by(thread)) return;
  }
  if (tty_may_signal() || awaits_sigterm()) return;
  FOR_EACH_THREAD (thread) {
    size_t length = strlen(list);
    if (++count > MAX_NAMED) continue;
    text_format(list + length, sizeof list - length, "%sthread %d (%s) waits for %s", length ? "; " : "",
                id_of(thread->tid), thread_name(thread), awaited_by(thread));
  }
  host_refuse("is deadlocked: %s%s", list, count > MAX_NAMED ? "; and so do the rest" : "");
}
