/* Timers on virtual clocks: what itimers, POSIX timers and timerfds share. */
#pragma once

#include "time/clock.h"

struct timer {
  struct timer *next;
  struct clock clock;
  int64_t due_ns; /* In terms of the clock's counter, or FOREVER if the timer is not set. */
  int64_t interval_ns;
  /* While this is set, the program could not notice another expiry, so we ask for no turn at that time. */
  bool quiet;
  void (*expire)(struct timer *timer, uint64_t count);
};

void timer_add(struct timer *timer, struct clock clock, void (*expire)(struct timer *, uint64_t));
void timer_remove(struct timer *timer);

/* A value of 0 stops the timer. */
void timer_set(struct timer *timer, int64_t value_ns, int64_t interval_ns, bool absolute);
int64_t timer_remaining_ns(const struct timer *timer);

/* These set and get a timer through the program's `struct itimerspec`. `old` may be null. */
int timer_set_from(const struct thread *thread, struct timer *timer, bool absolute, address setting, address old);
int timer_write_setting(const struct thread *thread, const struct timer *timer, address to);

/* Stops the timers that run by the processor time of a thread or a process that has ended. */
void timers_forget_counter(const int64_t *counter);

void timers_fire(void);
int64_t timers_next_ns(void);
