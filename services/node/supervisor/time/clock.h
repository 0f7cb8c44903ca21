/* Virtual time. `clock_now` is the node's clock, and every clock of the program follows from it. */
#pragma once

#include <sys/time.h>
#include <time.h>

#include "core/thread.h"

void clock_power_on(int64_t now_ns);
void clock_move_to(int64_t now_ns);

int64_t clock_now(void);
int64_t clock_calendar_ns(void);
int64_t clock_uptime_ns(void);
int64_t clock_calendar_at_power_on_ns(void);

/* Moves the clock on by the time of that many calls, so that a loop which never blocks still sees time pass. */
void clock_charge(struct thread *thread, int calls);

/*
 * Counts a call. Calls that are not charged take no time, so that times do not depend on how many files a program
 * opens. After very many without progress, every call is charged, so that a loop of them still ends.
 */
void clock_count_call(struct thread *thread);

/*
 * Call it when the program has waited, or has moved data through the port, which shows that it is not in a busy loop.
 */
void clock_note_progress(void);

/* Opening a file for the first time is progress too, since a large program opens many while it starts. */
void clock_note_opened(const char *path);

/* A clock reads `*counter + offset_ns`. The counter is the node's clock, or a thread's or process's processor time. */
struct clock {
  const int64_t *counter;
  int64_t offset_ns;
};

/* Returns 0 or -EINVAL. */
int clock_find(struct thread *thread, clockid_t id, struct clock *clock);
bool clock_is_processor_time(const struct clock *clock);

/* A time that is longer than any run is clamped, so that no sum overflows. */
int64_t from_timespec(const struct timespec *time);
int64_t from_timeval(const struct timeval *time);
int64_t from_milliseconds(int milliseconds);
struct timespec to_timespec(int64_t ns);
struct timeval to_timeval(int64_t ns);
bool timespec_is_valid(const struct timespec *time);

/* Reads a timespec from the program. Returns the time, FOREVER for a null pointer, or a negative errno. */
int64_t read_timeout(const struct thread *thread, address from);
int write_timespec(const struct thread *thread, address to, int64_t ns);
int write_usage(const struct thread *thread, address to, int64_t cpu_ns);
