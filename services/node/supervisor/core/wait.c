#include "core/wait.h"

#include "core/tracer.h"
#include "process/signal.h"
#include "time/clock.h"

long wait_for(struct thread *thread, enum wait_reason reason, long if_signalled) {
  if (if_signalled != UNINTERRUPTIBLE && signal_is_due(thread)) return if_signalled;
  thread->waiting = reason;
  thread->wake_ns = thread->call.deadline_ns;
  return WAITING;
}

void wait_limit(struct thread *thread, int64_t timeout_ns) {
  if (!thread->call.again) thread->call.deadline_ns = timeout_ns == FOREVER ? FOREVER : clock_now() + timeout_ns;
}

bool wait_has_timed_out(const struct thread *thread) { return clock_now() >= thread->call.deadline_ns; }

int64_t wait_remaining_ns(const struct thread *thread) { return MAX(0, thread->call.deadline_ns - clock_now()); }

long wait_in_kernel(struct thread *thread, const struct syscall *call, enum wait_reason reason, long if_signalled,
                    long if_timed_out) {
  long result = tracer_try(thread, call);
  if (result == -EAGAIN) clock_charge(thread, 1);
  if (result != WOULD_BLOCK) return result;
  if (!wait_has_timed_out(thread)) return wait_for(thread, reason, if_signalled);
  return thread->call.mask && signal_is_due(thread) ? if_signalled : if_timed_out;
}

void wake_waiting(unsigned reasons) {
  FOR_EACH_THREAD (thread) {
    if (thread->waiting & reasons) thread->waiting = NOT_WAITING;
  }
}

bool is_any_waiting(unsigned reasons) {
  FOR_EACH_THREAD (thread) {
    if (thread->waiting & reasons) return true;
  }
  return false;
}

void wake_kernel_waits(void) {
  wake_waiting(KERNEL_WAITS);
  signals_note_io();
}
