#include "time/clock.h"

#include <sys/resource.h>

#include "core/memory.h"
#include "core/scheduler.h"

/* The calendar reads 2020-01-01 00:00 UTC when a run begins. */
#define CALENDAR_START_NS (1577836800 * SECOND)
#define UPTIME_AT_POWER_ON_NS (10 * SECOND)

/*
 * A charged call takes 1 µs at first. After SHORT_CALLS of them without progress, each takes longer than the last, up
 * to 1 ms, so that a busy loop gets through virtual time in few turns.
 */
#define SHORTEST_CALL_NS MICROSECOND
#define LONGEST_CALL_NS MILLISECOND
#define SHORT_CALLS 10000
#define FREE_CALLS 50000

#define MAX_SECONDS INT64_C(4000000000)

/* How the kernel packs a process or a thread into the id of its processor-time clock. */
#define CPU_CLOCK_OWNER(id) (~((id) >> 3))
#define CPU_CLOCK_OF_THREAD 4
#define CPU_CLOCK_KIND 3
#define CLOCK_OF_DEVICE 3

static int64_t now_ns, power_on_ns, busy_ns;

void clock_power_on(int64_t time_ns) { now_ns = power_on_ns = time_ns; }
void clock_move_to(int64_t time_ns) { now_ns = MAX(now_ns, time_ns); }

int64_t clock_now(void) { return now_ns; }
int64_t clock_calendar_ns(void) { return CALENDAR_START_NS + now_ns; }
int64_t clock_uptime_ns(void) { return UPTIME_AT_POWER_ON_NS + now_ns - power_on_ns; }
int64_t clock_calendar_at_power_on_ns(void) { return CALENDAR_START_NS + power_on_ns; }

void clock_charge(struct thread *thread, int calls) {
  if (thread->in_call && thread->call.again) return;
  int64_t cost_ns = calls * MIN(MAX(busy_ns / SHORT_CALLS, SHORTEST_CALL_NS), LONGEST_CALL_NS);
  /* A long call must not make another thread wake late. */
  if (cost_ns > SHORTEST_CALL_NS) cost_ns = MAX(SHORTEST_CALL_NS, MIN(cost_ns, scheduler_next_event_ns() - now_ns));
  now_ns += cost_ns;
  busy_ns += cost_ns;
  thread->cpu_ns += cost_ns;
  thread->process->cpu_ns += cost_ns;
}

void clock_count_call(struct thread *thread) {
  if (thread->process->free_calls < FREE_CALLS) thread->process->free_calls++;
  else clock_charge(thread, 1);
}

void clock_note_progress(void) {
  busy_ns = 0;
  FOR_EACH_PROCESS (process) process->free_calls = 0;
}

/*
 * Only a 16-bit hash of each path is kept, so even a loop that always opens new paths soon stops counting as progress.
 */
void clock_note_opened(const char *path) {
  static bool is_known[1 << 16];
  bool *entry = &is_known[text_hash(path) % COUNT(is_known)];
  if (!*entry) clock_note_progress();
  *entry = true;
}

static int find_processor_clock(struct thread *caller, clockid_t id, struct clock *clock) {
  pid_t owner = CPU_CLOCK_OWNER(id);
  struct thread *thread = owner == 0 ? caller : thread_find(real_id(owner));
  if (!thread || (id & CPU_CLOCK_KIND) == CLOCK_OF_DEVICE) return -EINVAL;
  *clock = (struct clock){id & CPU_CLOCK_OF_THREAD ? &thread->cpu_ns : &thread->process->cpu_ns, 0};
  return 0;
}

int clock_find(struct thread *thread, clockid_t id, struct clock *clock) {
  switch (id) {
    case CLOCK_REALTIME:
    case CLOCK_REALTIME_COARSE:
    case CLOCK_REALTIME_ALARM:
    case CLOCK_TAI: *clock = (struct clock){&now_ns, CALENDAR_START_NS}; return 0;
    case CLOCK_MONOTONIC:
    case CLOCK_MONOTONIC_COARSE:
    case CLOCK_MONOTONIC_RAW:
    case CLOCK_BOOTTIME:
    case CLOCK_BOOTTIME_ALARM: *clock = (struct clock){&now_ns, UPTIME_AT_POWER_ON_NS - power_on_ns}; return 0;
    case CLOCK_PROCESS_CPUTIME_ID: *clock = (struct clock){&thread->process->cpu_ns, 0}; return 0;
    case CLOCK_THREAD_CPUTIME_ID: *clock = (struct clock){&thread->cpu_ns, 0}; return 0;
    default: return id < 0 ? find_processor_clock(thread, id, clock) : -EINVAL;
  }
}

bool clock_is_processor_time(const struct clock *clock) { return clock->counter != &now_ns; }

bool timespec_is_valid(const struct timespec *time) {
  return time->tv_sec >= 0 && time->tv_nsec >= 0 && time->tv_nsec < SECOND;
}

int64_t from_timespec(const struct timespec *time) { return MIN(time->tv_sec, MAX_SECONDS) * SECOND + time->tv_nsec; }

int64_t from_timeval(const struct timeval *time) {
  return MIN(time->tv_sec, MAX_SECONDS) * SECOND + MIN(time->tv_usec, INT_MAX) * MICROSECOND;
}

int64_t from_milliseconds(int milliseconds) { return milliseconds < 0 ? FOREVER : milliseconds * MILLISECOND; }
struct timespec to_timespec(int64_t ns) {
  return (struct timespec){ns / SECOND, ns % SECOND};
}
struct timeval to_timeval(int64_t ns) {
  return (struct timeval){ns / SECOND, ns % SECOND / MICROSECOND};
}

int64_t read_timeout(const struct thread *thread, address from) {
  struct timespec time;
  if (!from) return FOREVER;
  if (READ(thread, from, time) < 0) return -EFAULT;
  return timespec_is_valid(&time) ? from_timespec(&time) : -EINVAL;
}

int write_timespec(const struct thread *thread, address to, int64_t ns) {
  struct timespec time = to_timespec(ns);
  return WRITE(thread, to, time);
}

/* musl's `struct rusage` is longer than the kernel's, so only the kernel's part is written. */
int write_usage(const struct thread *thread, address to, int64_t cpu_ns) {
  struct rusage usage = {.ru_utime = to_timeval(cpu_ns)};
  return memory_write(thread, to, &usage, offsetof(struct rusage, ru_nivcsw) + sizeof usage.ru_nivcsw);
}
