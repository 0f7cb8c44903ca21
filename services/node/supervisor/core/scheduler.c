#include "core/scheduler.h"

#include "core/deadlock.h"
#include "core/dispatch.h"
#include "core/random.h"
#include "core/turn.h"
#include "debug/debugger.h"
#include "process/exit.h"
#include "process/signal.h"
#include "time/clock.h"
#include "time/timer.h"
#include "tty/tty.h"

/* A thread that never blocks must let another run after this many calls. */
#define CALLS_IN_A_SLICE 200

/*
 * With `preempt`, a thread is sometimes also delayed, as on a busy machine, so that a sleeping thread can overtake it.
 */
#define SWITCH_ONE_IN 3
#define HOLD_UP_ONE_IN 16
#define LONGEST_HOLD_UP_NS (200 * MICROSECOND)

static pid_t current_tid;
static int calls_left;
static bool yielding;

void scheduler_yield(void) { yielding = true; }

int64_t scheduler_next_event_ns(void) {
  int64_t next_ns = MIN(timers_next_ns(), tty_next_event_ns());
  FOR_EACH_THREAD (thread) {
    if (thread->waiting && !thread->process->stopped) next_ns = MIN(next_ns, thread->wake_ns);
  }
  return next_ns;
}

static void wake_those_due(void) {
  FOR_EACH_THREAD (thread) {
    if (!thread->waiting || thread->wake_ns > clock_now()) continue;
    thread->waiting = NOT_WAITING;
    calls_left = 0;
  }
}

static bool can_run(const struct thread *thread) {
  return !thread->waiting && !thread->frozen && !thread->process->stopped;
}

static struct thread *choose(void) {
  struct thread *others[MAX_THREADS], *current = NULL;
  uint32_t count = 0;
  FOR_EACH_THREAD (thread) {
    if (!can_run(thread)) continue;
    if (thread->takes_signal) return thread;
    if (thread->tid == current_tid) current = thread;
    else others[count++] = thread;
  }
  if (count == 0 || (current && calls_left > 0)) return current;
  return others[count == 1 ? 0 : random_below(count)];
}

static void maybe_preempt(struct thread *thread) {
  if (!threads->next || !thread->in_call || thread->waiting) return;
  if (random_below(SWITCH_ONE_IN) == 0) calls_left = 0;
  if (random_below(HOLD_UP_ONE_IN) != 0) return;
  thread->waiting = WAIT_PREEMPTED;
  thread->wake_ns = clock_now() + 1 + random_below(LONGEST_HOLD_UP_NS);
}

/* Answers the thread's call, and runs it as far as its next. */
static void run(struct thread *thread) {
  if (thread->tid != current_tid) calls_left = CALLS_IN_A_SLICE;
  current_tid = thread->tid;
  calls_left--;
  thread->takes_signal = yielding = false;
  if (thread->in_call && !dispatch_call(thread)) return;
  if (yielding) calls_left = 0;
  else dispatch_run(thread);
}

void scheduler_run(bool preempt) {
  turn_begin_first();
  for (;;) {
    threads_free_ended();
    exit_report_if_over();
    turn_end_if_ahead();
    debugger_poll();
    timers_fire();
    signals_review();
    wake_those_due();
    struct thread *thread = choose();
    if (thread) {
      run(thread);
      if (preempt && !thread->ended) maybe_preempt(thread);
    } else {
      int64_t next_ns = scheduler_next_event_ns();
      if (next_ns == FOREVER && !turn_is_last()) deadlock_check();
      turn_wait(next_ns);
    }
  }
}
