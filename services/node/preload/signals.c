/* Signals that timers raise, and the calls that wait for one. */
#include <errno.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "preload.h"

unsigned signals_handled, signals_not_restarting;

bool signal_has_handler(int number) {
  struct sigaction action;
  return sigaction(number, NULL, &action) == 0 && action.sa_handler != SIG_DFL && action.sa_handler != SIG_IGN;
}

void signal_deliver(int number, union sigval value) {
  int saved_errno = errno;
  struct sigaction action;
  sigset_t blocked;
  sigprocmask(SIG_BLOCK, NULL, &blocked);
  if (signal_has_handler(number) && !sigismember(&blocked, number) && sigaction(number, NULL, &action) == 0) {
    signals_handled++;
    if (!(action.sa_flags & SA_RESTART)) signals_not_restarting++;
  }
  siginfo_t info = {.si_signo = number, .si_code = SI_TIMER};
  info.si_value = value;
  syscall(SYS_rt_sigqueueinfo, syscall(SYS_getpid), number, &info);
  errno = saved_errno;
}

EXPORT int pause(void) {
  wait_masked(NULL, FOREVER, NULL, NULL);
  return fail_with(EINTR);
}

EXPORT int sigsuspend(const sigset_t *mask) {
  wait_masked(mask, FOREVER, NULL, NULL);
  return fail_with(EINTR);
}

struct signal_wait {
  const sigset_t *set;
  siginfo_t *info;
  int number;
};

static bool takes_signal(void *context) {
  struct signal_wait *wait = context;
  wait->number = REAL(sigtimedwait)(wait->set, wait->info, &(struct timespec){0, 0});
  return wait->number > 0;
}

EXPORT int sigtimedwait(const sigset_t *restrict set, siginfo_t *restrict info, const struct timespec *restrict time) {
  struct signal_wait wait = {set, info, 0};
  int64_t deadline_ns = time ? clock_now() + from_timespec(time) : FOREVER;
  enum wait_result result = wait_until(deadline_ns, INTEREST_NONE, takes_signal, &wait);
  return result == WAIT_READY ? wait.number : fail_with(result == WAIT_TIMED_OUT ? EAGAIN : EINTR);
}

EXPORT int sigwaitinfo(const sigset_t *restrict set, siginfo_t *restrict info) { return sigtimedwait(set, info, NULL); }

EXPORT int sigwait(const sigset_t *restrict set, int *restrict number) {
  while ((*number = sigtimedwait(set, NULL, NULL)) < 0) continue;
  return 0;
}
