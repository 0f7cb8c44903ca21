#include "time/signal-timer.h"

#include "core/memory.h"
#include "core/syscalls.h"
#include "process/signal.h"
#include "time/timer.h"

/* POSIX timers are numbered from 0, and the three itimers below that. */
#define ITIMER_ID(which) (-1 - (which))

struct signal_timer {
  struct timer timer;
  struct signal_timer *next;
  struct process *process;
  pid_t tid; /* The one thread that is to get the signal, or 0. */
  int id, signal;
  union sigval value;
  bool queued;
  int64_t overruns, last_overruns;
};

/* The kernel's `struct sigevent`, as far as it is used. */
struct notification {
  union sigval value;
  int signal, kind, thread_id;
};

static struct signal_timer *signal_timers;

static struct signal_timer *find(const struct process *process, int id) {
  struct signal_timer *each = signal_timers;
  while (each && (each->process != process || each->id != id)) each = each->next;
  return each;
}

static void expire(struct timer *timer, uint64_t count) {
  struct signal_timer *own = (struct signal_timer *)timer;
  if (own->id < 0) {
    signal_send(own->process, own->signal);
  } else if (own->queued) {
    own->overruns += count;
  } else if (own->signal) {
    siginfo_t info = {.si_signo = own->signal, .si_code = SI_TIMER};
    info.si_timerid = own->id;
    info.si_value = own->value;
    own->overruns = count - 1;
    own->queued = signal_queue(own->process, own->tid, &info);
  }
  timer->quiet = own->queued || !own->signal;
}

void signal_timer_complete(const struct process *process, siginfo_t *info) {
  struct signal_timer *own = find(process, info->si_timerid);
  if (!own) return;
  own->last_overruns = info->si_overrun = (int)MIN(own->overruns, INT_MAX);
  own->queued = own->timer.quiet = false;
}

static struct signal_timer *add(struct process *process, int id, struct clock clock, int signal) {
  struct signal_timer *own = allocate(sizeof *own);
  *own = (struct signal_timer){.next = signal_timers, .process = process, .id = id, .signal = signal};
  timer_add(&own->timer, clock, expire);
  return signal_timers = own;
}

static void destroy(struct signal_timer *own) {
  struct signal_timer **link = &signal_timers;
  while (*link != own) link = &(*link)->next;
  *link = own->next;
  timer_remove(&own->timer);
  free(own);
}

void signal_timers_delete(const struct process *process, bool itimers_too) {
  for (struct signal_timer *each = signal_timers, *next; each; each = next) {
    next = each->next;
    if (each->process == process && (itimers_too || each->id >= 0)) destroy(each);
  }
}

static struct timer *itimer_of(struct thread *thread, int which) {
  static const int SIGNALS[] = {[ITIMER_REAL] = SIGALRM, [ITIMER_VIRTUAL] = SIGVTALRM, [ITIMER_PROF] = SIGPROF};
  struct clock clock;
  if (which < 0 || which >= (int)COUNT(SIGNALS)) return NULL;
  clock_find(thread, which == ITIMER_REAL ? CLOCK_MONOTONIC : CLOCK_PROCESS_CPUTIME_ID, &clock);
  struct signal_timer *own = find(thread->process, ITIMER_ID(which));
  return &(own ? own : add(thread->process, ITIMER_ID(which), clock, SIGNALS[which]))->timer;
}

int64_t alarm_set(struct thread *thread, int64_t value_ns) {
  struct timer *timer = itimer_of(thread, ITIMER_REAL);
  int64_t remained_ns = timer_remaining_ns(timer);
  timer_set(timer, value_ns, 0, false);
  return remained_ns;
}

static int write_itimer(const struct thread *thread, const struct timer *timer, address to) {
  struct itimerval setting = {to_timeval(timer->interval_ns), to_timeval(timer_remaining_ns(timer))};
  return WRITE(thread, to, setting);
}

long sys_getitimer(struct thread *thread, uint64_t *args) {
  struct timer *timer = itimer_of(thread, (int)args[0]);
  clock_charge(thread, 1);
  return timer ? write_itimer(thread, timer, args[1]) : -EINVAL;
}

static bool timeval_is_valid(const struct timeval *time) {
  return time->tv_sec >= 0 && time->tv_usec >= 0 && time->tv_usec < SECOND / MICROSECOND;
}

long sys_setitimer(struct thread *thread, uint64_t *args) {
  struct itimerval setting = {0};
  struct timer *timer = itimer_of(thread, (int)args[0]);
  if (args[1] && READ(thread, args[1], setting) < 0) return -EFAULT;
  if (!timer || !timeval_is_valid(&setting.it_value) || !timeval_is_valid(&setting.it_interval)) return -EINVAL;
  if (args[2] && write_itimer(thread, timer, args[2]) < 0) return -EFAULT;
  int64_t value_ns = from_timeval(&setting.it_value);
  timer_set(timer, value_ns, value_ns ? from_timeval(&setting.it_interval) : 0, false);
  return 0;
}

long sys_timer_create(struct thread *thread, uint64_t *args) {
  struct clock clock;
  int id = 0;
  while (find(thread->process, id)) id++;
  struct notification asked = {.value.sival_int = id, .signal = SIGALRM, .kind = SIGEV_SIGNAL};
  if (args[1] && READ(thread, args[1], asked) < 0) return -EFAULT;
  struct thread *target = asked.kind & SIGEV_THREAD_ID ? thread_find(real_id(asked.thread_id)) : NULL;
  if (asked.kind & SIGEV_THREAD_ID && (!target || target->process != thread->process)) return -EINVAL;
  if (asked.kind != SIGEV_NONE && (asked.signal <= 0 || asked.signal >= NSIG)) return -EINVAL;
  if (clock_find(thread, (clockid_t)args[0], &clock) < 0) return -EINVAL;
  if (WRITE(thread, args[2], id) < 0) return -EFAULT;
  struct signal_timer *own = add(thread->process, id, clock, asked.kind == SIGEV_NONE ? 0 : asked.signal);
  own->tid = target ? target->tid : 0;
  own->value = asked.value;
  return 0;
}

static struct signal_timer *posix_timer(const struct thread *thread, uint64_t id) {
  return (int)id < 0 ? NULL : find(thread->process, (int)id);
}

long sys_timer_settime(struct thread *thread, uint64_t *args) {
  struct signal_timer *own = posix_timer(thread, args[0]);
  if (!own) return -EINVAL;
  own->queued = own->timer.quiet = false;
  return timer_set_from(thread, &own->timer, args[1] & TIMER_ABSTIME, args[2], args[3]);
}

long sys_timer_gettime(struct thread *thread, uint64_t *args) {
  struct signal_timer *own = posix_timer(thread, args[0]);
  clock_charge(thread, 1);
  return own ? timer_write_setting(thread, &own->timer, args[1]) : -EINVAL;
}

long sys_timer_getoverrun(struct thread *thread, uint64_t *args) {
  struct signal_timer *own = posix_timer(thread, args[0]);
  return own ? own->last_overruns : -EINVAL;
}

long sys_timer_delete(struct thread *thread, uint64_t *args) {
  struct signal_timer *own = posix_timer(thread, args[0]);
  if (!own) return -EINVAL;
  destroy(own);
  return 0;
}
