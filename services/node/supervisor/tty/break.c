#include "tty/break.h"

#include "core/host.h"
#include "core/turn.h"
#include "core/wait.h"
#include "time/timer.h"

static bool is_breaking;

/* A timer ends a timed break, so that the break ends even if the thread that sent it has gone. */
static struct timer timer;

static void end_timed(void) {
  timer_set(&timer, 0, 0, false);
  break_set(false);
  wake_waiting(WAIT_DEVICE_OUTPUT);
}

static void expire(struct timer *expired, uint64_t count) {
  (void)expired, (void)count;
  end_timed();
}

void break_create(void) {
  struct clock clock;
  clock_find(NULL, CLOCK_MONOTONIC, &clock);
  timer_add(&timer, clock, expire);
}

void break_reset(void) {
  is_breaking = false;
  timer_set(&timer, 0, 0, false);
}

void break_set(bool is_on) {
  if (is_on != is_breaking) host_send(MESSAGE_BREAK, clock_now(), &is_on, sizeof is_on);
  is_breaking = is_on;
}

bool break_is_timed(void) { return timer.due_ns != FOREVER; }

/* This follows send_break in Linux's tty_io.c, where a signal cuts the break short. */
long break_send(struct thread *thread, int64_t length_ns) {
  if (thread->call.deadline_ns == FOREVER) {
    if (break_is_timed()) return wait_for(thread, WAIT_DEVICE_OUTPUT, -EINTR);
    break_set(true);
    timer_set(&timer, length_ns, 0, false);
    thread->call.deadline_ns = timer.due_ns;
  }
  if (wait_has_timed_out(thread)) return 0;
  long result = wait_for(thread, WAIT_SLEEP, -EINTR);
  if (result != WAITING) end_timed();
  return result;
}

void break_note_close(void) {
  /* If the run ends during a break, it is the host that decides whether to warn. */
  if (is_breaking && !break_is_timed() && !turn_is_last()) {
    host_warn("the program began a break and never ended it, so it lasted until the device was closed");
  }
  if (is_breaking) end_timed();
}
