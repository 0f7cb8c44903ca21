#include "time/timer.h"

#include "core/memory.h"

static struct timer *timers;

#define FOR_EACH_TIMER(each) for (struct timer *each = timers; each; each = each->next)

void timer_add(struct timer *timer, struct clock clock, void (*expire)(struct timer *, uint64_t)) {
  *timer = (struct timer){.next = timers, .clock = clock, .due_ns = FOREVER, .expire = expire};
  timers = timer;
}

void timer_remove(struct timer *timer) {
  struct timer **link = &timers;
  while (*link != timer) link = &(*link)->next;
  *link = timer->next;
}

void timer_set(struct timer *timer, int64_t value_ns, int64_t interval_ns, bool absolute) {
  timer->interval_ns = interval_ns;
  if (value_ns == 0) timer->due_ns = FOREVER;
  else timer->due_ns = absolute ? value_ns - timer->clock.offset_ns : *timer->clock.counter + value_ns;
}

int64_t timer_remaining_ns(const struct timer *timer) {
  return timer->due_ns == FOREVER ? 0 : MAX(1, timer->due_ns - *timer->clock.counter);
}

int timer_write_setting(const struct thread *thread, const struct timer *timer, address to) {
  struct itimerspec setting = {to_timespec(timer->interval_ns), to_timespec(timer_remaining_ns(timer))};
  return WRITE(thread, to, setting);
}

int timer_set_from(const struct thread *thread, struct timer *timer, bool absolute, address from, address old) {
  struct itimerspec setting;
  if (READ(thread, from, setting) < 0) return -EFAULT;
  if (!timespec_is_valid(&setting.it_value) || !timespec_is_valid(&setting.it_interval)) return -EINVAL;
  if (old && timer_write_setting(thread, timer, old) < 0) return -EFAULT;
  timer_set(timer, from_timespec(&setting.it_value), from_timespec(&setting.it_interval), absolute);
  return 0;
}

void timers_forget_counter(const int64_t *counter) {
  static const int64_t STOPPED = 0;
  FOR_EACH_TIMER (timer) {
    if (timer->clock.counter != counter) continue;
    timer->clock.counter = &STOPPED;
    timer->due_ns = FOREVER;
  }
}

void timers_fire(void) {
  FOR_EACH_TIMER (timer) {
    if (timer->due_ns > *timer->clock.counter) continue;
    int64_t count = timer->interval_ns ? 1 + (*timer->clock.counter - timer->due_ns) / timer->interval_ns : 1;
    timer->due_ns = timer->interval_ns ? timer->due_ns + count * timer->interval_ns : FOREVER;
    timer->expire(timer, count);
  }
}

int64_t timers_next_ns(void) {
  int64_t next_ns = FOREVER;
  FOR_EACH_TIMER (timer) {
    if (!timer->quiet && !clock_is_processor_time(&timer->clock)) next_ns = MIN(next_ns, timer->due_ns);
  }
  return next_ns;
}
