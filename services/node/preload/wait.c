/* The one loop in which the program blocks. */
#include <errno.h>

#include "preload.h"

/* A wait ends when `*interruptions` changes. */
static enum wait_result wait_counting(const unsigned *interruptions, int64_t deadline_ns, enum interest interest,
                                      ready_fn *ready, void *context) {
  unsigned before = *interruptions;
  clock_tick();
  for (;;) {
    if (ready && ready(context)) return WAIT_READY;
    if (*interruptions != before) return WAIT_INTERRUPTED;
    if (clock_now() >= deadline_ns) return WAIT_TIMED_OUT;
    int64_t timer_ns = timers_next();
    host_yield(timer_ns < deadline_ns ? timer_ns : deadline_ns, interest);
    clock_note_progress();
    timers_fire();
  }
}

enum wait_result wait_until(int64_t deadline_ns, enum interest interest, ready_fn *ready, void *context) {
  return wait_counting(&signals_handled, deadline_ns, interest, ready, context);
}

enum wait_result wait_restarting(int64_t deadline_ns, enum interest interest, ready_fn *ready, void *context) {
  return wait_counting(&signals_not_restarting, deadline_ns, interest, ready, context);
}

static bool unblocks_a_handler(const sigset_t *mask) {
  sigset_t pending;
  sigpending(&pending);
  for (int number = 1; number < NSIG; number++) {
    if (sigismember(&pending, number) == 1 && !sigismember(mask, number) && signal_has_handler(number)) return true;
  }
  return false;
}

enum wait_result wait_masked(const sigset_t *mask, int64_t deadline_ns, ready_fn *ready, void *context) {
  enum interest interest = ready ? INTEREST_INPUT : INTEREST_NONE;
  if (!mask) return wait_until(deadline_ns, interest, ready, context);
  sigset_t before;
  bool interrupted = unblocks_a_handler(mask);
  sigprocmask(SIG_SETMASK, mask, &before);
  enum wait_result result = interrupted ? WAIT_INTERRUPTED : wait_until(deadline_ns, interest, ready, context);
  int saved_errno = errno;
  sigprocmask(SIG_SETMASK, &before, NULL);
  errno = saved_errno;
  return result;
}
