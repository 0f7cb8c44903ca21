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

/* Makes a call take time, as so many plain calls would, so that a loop which never blocks still sees time pass. */
void clock_charge(struct thread *thread, int calls);

/* Other calls are free, so that times do not depend on how many files a program opens. But not without end. */
void clock_count_call(struct thread *thread);

/* Time has passed in a wait, or the device has moved data, so the program is not in such a loop. */
void clock_note_progress(void);

/* Nor is it if it opens a file for the first time, as a large program does again and again while it starts. */
void clock_note_opened(const char *path);

/* A clock reads `*counter + offset_ns`. The counter is the node's clock, or the cost of a thread or a process. */
struct clock {
  const int64_t *counter;
  int64_t offset_ns;
};

/* Gives 0 or -EINVAL. */
int clock_find(struct thread *thread, clockid_t id, struct clock *clock);
bool clock_is_processor_time(const struct clock *clock);

/* Times beyond any run are cut short, so that no sum overflows. */
int64_t from_timespec(const struct timespec *time);
int64_t from_timeval(const struct timeval *time);
int64_t from_milliseconds(int milliseconds);
struct timespec to_timespec(int64_t ns);
struct timeval to_timeval(int64_t ns);
bool timespec_is_valid(const struct timespec *time);

/* Reads a timespec of the program's, where null is FOREVER. Gives the time, or a negative errno. */
int64_t read_timeout(const struct thread *thread, address from);
int write_timespec(const struct thread *thread, address to, int64_t ns);
int write_usage(const struct thread *thread, address to, int64_t cpu_ns);
