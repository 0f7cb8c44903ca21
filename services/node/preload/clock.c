/* The program's clocks, which all follow its node's. */
#include <errno.h>
#include <sys/times.h>
#include <unistd.h>

#include "preload.h"

/* The calendar reads 2020-01-01 00:00 UTC when a run begins. */
#define CALENDAR_START_NS (1577836800 * SECOND_NS)
#define UPTIME_AT_POWER_ON_NS (10 * SECOND_NS)

#define SHORTEST_TICK_NS 1000
#define LONGEST_TICK_NS MILLISECOND_NS

/* Within a turn the program's clock runs ahead of the bus, but only this far. */
#define MAX_LEAD_NS 100000

/* Far beyond any run, yet far from overflow. */
#define MAX_SECONDS INT64_C(4000000000)

static int64_t spun_ns;

int64_t clock_now(void) { return session()->now_ns; }

/* A busy loop takes longer strides as it goes on, so that it costs few turns. The first 10,000 calls are all short. */
void clock_tick(void) {
  int64_t tick_ns = spun_ns / 10000;
  if (tick_ns < SHORTEST_TICK_NS) tick_ns = SHORTEST_TICK_NS;
  if (tick_ns > LONGEST_TICK_NS) tick_ns = LONGEST_TICK_NS;
  spun_ns += tick_ns;
  session()->now_ns += tick_ns;
  if (clock_now() - host_turn_start_ns() >= MAX_LEAD_NS) host_yield(clock_now(), INTEREST_NONE);
  timers_fire();
}

void clock_note_progress(void) { spun_ns = 0; }

bool timespec_is_valid(const struct timespec *time) {
  return time->tv_sec >= 0 && time->tv_nsec >= 0 && time->tv_nsec < SECOND_NS;
}

int64_t from_timespec(const struct timespec *time) {
  return (time->tv_sec < MAX_SECONDS ? time->tv_sec : MAX_SECONDS) * SECOND_NS + time->tv_nsec;
}

int64_t from_timeval(const struct timeval *time) {
  return from_timespec(&(struct timespec){time->tv_sec, time->tv_usec * 1000});
}

struct timespec to_timespec(int64_t ns) { return (struct timespec){ns / SECOND_NS, ns % SECOND_NS}; }

struct timeval to_timeval(int64_t ns) { return (struct timeval){ns / SECOND_NS, ns % SECOND_NS / 1000}; }

static int64_t offset_of(clockid_t clock) {
  switch (clock) {
    case CLOCK_REALTIME:
    case CLOCK_REALTIME_COARSE:
    case CLOCK_REALTIME_ALARM:
    case CLOCK_TAI:
      return CALENDAR_START_NS;
    case CLOCK_PROCESS_CPUTIME_ID:
    case CLOCK_THREAD_CPUTIME_ID:
      return -session()->power_on_ns;
    default:
      return UPTIME_AT_POWER_ON_NS - session()->power_on_ns;
  }
}

int64_t clock_deadline(clockid_t clock, const struct timespec *time) { return from_timespec(time) - offset_of(clock); }

static int64_t read_clock(clockid_t clock) {
  clock_tick();
  return clock_now() + offset_of(clock);
}

EXPORT int clock_gettime(clockid_t clock, struct timespec *time) {
  *time = to_timespec(read_clock(clock));
  return 0;
}

EXPORT int gettimeofday(struct timeval *restrict time, void *restrict zone) {
  *time = to_timeval(read_clock(CLOCK_REALTIME));
  if (zone) *(struct timezone *)zone = (struct timezone){0, 0};
  return 0;
}

EXPORT time_t time(time_t *result) {
  time_t seconds = read_clock(CLOCK_REALTIME) / SECOND_NS;
  if (result) *result = seconds;
  return seconds;
}

EXPORT int timespec_get(struct timespec *time, int base) {
  if (base != TIME_UTC) return 0;
  *time = to_timespec(read_clock(CLOCK_REALTIME));
  return base;
}

EXPORT clock_t clock(void) { return read_clock(CLOCK_PROCESS_CPUTIME_ID) / (SECOND_NS / CLOCKS_PER_SEC); }

EXPORT clock_t times(struct tms *usage) {
  int64_t tick_ns = SECOND_NS / sysconf(_SC_CLK_TCK);
  if (usage) *usage = (struct tms){.tms_utime = read_clock(CLOCK_PROCESS_CPUTIME_ID) / tick_ns};
  return read_clock(CLOCK_MONOTONIC) / tick_ns;
}
