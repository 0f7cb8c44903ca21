/* Reading the clocks, and sleeping by them. */
#include <sys/resource.h>
#include <sys/times.h>

#include "core/host.h"
#include "core/memory.h"
#include "core/scheduler.h"
#include "core/syscalls.h"
#include "core/tracer.h"
#include "core/wait.h"
#include "time/clock.h"

#define CLOCK_TICK_NS (10 * MILLISECOND)

long sys_clock_gettime(struct thread *thread, uint64_t *args) {
  struct clock clock;
  if (clock_find(thread, (clockid_t)args[0], &clock) < 0) return -EINVAL;
  clock_charge(thread, 1);
  return write_timespec(thread, args[1], *clock.counter + clock.offset_ns);
}

long sys_clock_getres(struct thread *thread, uint64_t *args) {
  struct clock clock;
  if (clock_find(thread, (clockid_t)args[0], &clock) < 0) return -EINVAL;
  return args[1] ? write_timespec(thread, args[1], 1) : 0;
}

long sys_gettimeofday(struct thread *thread, uint64_t *args) {
  clock_charge(thread, 1);
  struct timeval time = to_timeval(clock_calendar_ns());
  struct timezone zone = {0};
  return WRITE_IF_ASKED(thread, args[0], time) < 0 ? -EFAULT : WRITE_IF_ASKED(thread, args[1], zone);
}

long sys_times(struct thread *thread, uint64_t *args) {
  clock_charge(thread, 1);
  struct tms usage = {.tms_utime = thread->process->cpu_ns / CLOCK_TICK_NS};
  return WRITE_IF_ASKED(thread, args[0], usage) < 0 ? -EFAULT : clock_uptime_ns() / CLOCK_TICK_NS;
}

long sys_getrusage(struct thread *thread, uint64_t *args) {
  int whose = (int)args[0];
  if (whose != RUSAGE_SELF && whose != RUSAGE_THREAD && whose != RUSAGE_CHILDREN) return -EINVAL;
  clock_charge(thread, 1);
  if (whose == RUSAGE_CHILDREN) return write_usage(thread, args[1], 0);
  return write_usage(thread, args[1], whose == RUSAGE_SELF ? thread->process->cpu_ns : thread->cpu_ns);
}

static long sleep_on(struct thread *thread, clockid_t id, bool absolute, address time, address remaining) {
  struct clock clock;
  if (!thread->call.again) {
    if (id == CLOCK_THREAD_CPUTIME_ID || clock_find(thread, id, &clock) < 0) return -EINVAL;
    if (clock_is_processor_time(&clock)) {
      host_warn("the program sleeps by a processor-time clock, which is not supported, so that failed");
      return -EOPNOTSUPP;
    }
    int64_t time_ns = time ? read_timeout(thread, time) : -EFAULT;
    if (time_ns < 0) return time_ns;
    thread->call.deadline_ns = absolute ? time_ns - clock.offset_ns : clock_now() + time_ns;
    clock_charge(thread, 1);
    if (wait_has_timed_out(thread)) scheduler_yield();
  }
  if (wait_has_timed_out(thread)) return 0;
  long result = wait_for(thread, WAIT_SLEEP, -ERESTARTNOHAND);
  if (result != WAITING && remaining && !absolute) write_timespec(thread, remaining, wait_remaining_ns(thread));
  return result;
}

long sys_nanosleep(struct thread *thread, uint64_t *args) {
  return sleep_on(thread, CLOCK_MONOTONIC, false, args[0], args[1]);
}

long sys_clock_nanosleep(struct thread *thread, uint64_t *args) {
  return sleep_on(thread, (clockid_t)args[0], args[1] & TIMER_ABSTIME, args[2], args[3]);
}

long sys_sched_yield(struct thread *thread, uint64_t *args) {
  (void)args;
  clock_charge(thread, 1);
  scheduler_yield();
  return 0;
}
