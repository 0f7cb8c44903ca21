/* `alarm`, interval timers, POSIX timers and timerfd, all in virtual time. */
#include <errno.h>
#include <poll.h>
#include <sys/eventfd.h>
#include <sys/timerfd.h>
#include <unistd.h>

#include "preload.h"

#define MAX_TIMERS 256

struct timer {
  enum { UNUSED, SIGNALS, SILENT, DESCRIPTOR } kind;
  clockid_t clock;
  /* A signal's number, or the eventfd that stands in for a timerfd. It counts and is read in just the same way. */
  int target;
  union sigval value;
  bool armed;
  int64_t due_ns, interval_ns;
  int overruns;
};

/* The first is the process's own, for `alarm` and `setitimer`. */
static struct timer timers[MAX_TIMERS] = {{.kind = SIGNALS, .target = SIGALRM}};
static struct timer *timers_end = timers + 1;

int64_t timers_next(void) {
  int64_t next_ns = FOREVER;
  for (struct timer *timer = timers; timer < timers_end; timer++) {
    if (timer->armed && timer->due_ns < next_ns) next_ns = timer->due_ns;
  }
  return next_ns;
}

void timers_fire(void) {
  for (struct timer *timer = timers; timer < timers_end; timer++) {
    if (!timer->armed || timer->due_ns > clock_now()) continue;
    int64_t expiries = timer->interval_ns ? 1 + (clock_now() - timer->due_ns) / timer->interval_ns : 1;
    timer->armed = timer->interval_ns > 0;
    timer->due_ns += expiries * timer->interval_ns;
    timer->overruns = (int)(expiries - 1);
    if (timer->kind == DESCRIPTOR) eventfd_write(timer->target, (eventfd_t)expiries);
    else if (timer->kind == SIGNALS) signal_deliver(timer->target, timer->value);
  }
}

static struct timer *new_timer(void) {
  for (struct timer *timer = timers; timer < timers + MAX_TIMERS; timer++) {
    if (timer->kind != UNUSED) continue;
    if (timer == timers_end) timers_end++;
    return timer;
  }
  refuse("makes more than %d timers", MAX_TIMERS);
}

static struct itimerspec time_left(const struct timer *timer) {
  int64_t left_ns = timer->due_ns > clock_now() ? timer->due_ns - clock_now() : 1;
  return (struct itimerspec){to_timespec(timer->interval_ns), to_timespec(timer->armed ? left_ns : 0)};
}

static int set_timer(struct timer *timer, bool absolute, const struct itimerspec *to, struct itimerspec *before) {
  if (!timer || !timespec_is_valid(&to->it_value) || !timespec_is_valid(&to->it_interval)) return fail_with(EINVAL);
  struct itimerspec wanted = *to;
  if (before) *before = time_left(timer);
  timer->armed = from_timespec(&wanted.it_value) > 0;
  timer->due_ns = absolute ? clock_deadline(timer->clock, &wanted.it_value) : clock_now() + from_timespec(&wanted.it_value);
  timer->interval_ns = from_timespec(&wanted.it_interval);
  return 0;
}

static int get_timer(const struct timer *timer, struct itimerspec *left) {
  if (!timer) return fail_with(EINVAL);
  clock_tick();
  *left = time_left(timer);
  return 0;
}

EXPORT int getitimer(__itimer_which_t which, struct itimerval *left) {
  if (which != ITIMER_REAL) return REAL(getitimer)(which, left);
  struct itimerspec exact = time_left(timers);
  *left = (struct itimerval){to_timeval(from_timespec(&exact.it_interval)), to_timeval(from_timespec(&exact.it_value))};
  return 0;
}

EXPORT int setitimer(__itimer_which_t which, const struct itimerval *restrict to, struct itimerval *restrict before) {
  if (which != ITIMER_REAL) refuse("sets a timer on processor time");
  if (before) getitimer(which, before);
  struct itimerspec exact = {{0, 0}, {0, 0}};
  if (to) exact = (struct itimerspec){to_timespec(from_timeval(&to->it_interval)), to_timespec(from_timeval(&to->it_value))};
  return set_timer(timers, false, &exact, NULL);
}

EXPORT unsigned alarm(unsigned seconds) {
  struct itimerspec before;
  set_timer(timers, false, &(struct itimerspec){{0, 0}, {seconds, 0}}, &before);
  return (unsigned)before.it_value.tv_sec + (before.it_value.tv_nsec > 0);
}

EXPORT useconds_t ualarm(useconds_t first, useconds_t interval) {
  struct itimerval before, to = {to_timeval(interval * INT64_C(1000)), to_timeval(first * INT64_C(1000))};
  setitimer(ITIMER_REAL, &to, &before);
  return (useconds_t)(from_timeval(&before.it_value) / 1000);
}

static struct timer *posix_timer(timer_t id) {
  intptr_t index = (intptr_t)id;
  return index > 0 && index < timers_end - timers && timers[index].kind != UNUSED ? timers + index : NULL;
}

EXPORT int timer_create(clockid_t clock, struct sigevent *restrict event, timer_t *restrict id) {
  if (event && event->sigev_notify == SIGEV_THREAD) refuse("asks for a timer that starts a second thread");
  struct timer *timer = new_timer();
  *id = (timer_t)(timer - timers);
  *timer = (struct timer){
      .kind = event && event->sigev_notify == SIGEV_NONE ? SILENT : SIGNALS,
      .clock = clock,
      .target = event ? event->sigev_signo : SIGALRM,
      .value = event ? event->sigev_value : (union sigval){.sival_ptr = *id},
  };
  return 0;
}

EXPORT int timer_settime(timer_t id, int flags, const struct itimerspec *restrict to, struct itimerspec *restrict before) {
  return set_timer(posix_timer(id), flags & TIMER_ABSTIME, to, before);
}

EXPORT int timer_gettime(timer_t id, struct itimerspec *left) { return get_timer(posix_timer(id), left); }

EXPORT int timer_getoverrun(timer_t id) { return posix_timer(id) ? posix_timer(id)->overruns : fail_with(EINVAL); }

EXPORT int timer_delete(timer_t id) {
  if (!posix_timer(id)) return fail_with(EINVAL);
  *posix_timer(id) = (struct timer){.kind = UNUSED};
  return 0;
}

static struct timer *timer_of_descriptor(int fd) {
  for (struct timer *timer = timers; timer < timers_end; timer++) {
    if (timer->kind == DESCRIPTOR && timer->target == fd) return timer;
  }
  return NULL;
}

void timers_forget_descriptor(int fd) {
  struct timer *timer = timer_of_descriptor(fd);
  if (timer) *timer = (struct timer){.kind = UNUSED};
}

EXPORT int timerfd_create(clockid_t clock, int flags) {
  int fd = eventfd(0, (flags & TFD_NONBLOCK ? EFD_NONBLOCK : 0) | (flags & TFD_CLOEXEC ? EFD_CLOEXEC : 0));
  if (fd >= 0) *new_timer() = (struct timer){.kind = DESCRIPTOR, .clock = clock, .target = fd};
  return fd;
}

EXPORT int timerfd_settime(int fd, int flags, const struct itimerspec *to, struct itimerspec *before) {
  if (set_timer(timer_of_descriptor(fd), flags & TFD_TIMER_ABSTIME, to, before) < 0) return -1;
  eventfd_t unread;
  if (REAL(poll)(&(struct pollfd){fd, POLLIN, 0}, 1, 0) > 0) eventfd_read(fd, &unread);
  return 0;
}

EXPORT int timerfd_gettime(int fd, struct itimerspec *left) { return get_timer(timer_of_descriptor(fd), left); }
