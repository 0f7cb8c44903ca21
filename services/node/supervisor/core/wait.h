/*
 * How a call blocks. Its handler returns WAITING, and is run again whenever the wait may be over. So a handler asks
 * each time whether its call can end, and a needless waking does no harm.
 */
#pragma once

#include "core/thread.h"

/* What a handler may return in place of a result. */
#define WAITING LONG_MIN         /* The thread waits. `wait_for` returns this. */
#define PASS_ON (LONG_MIN + 1)   /* The kernel is to run the call as the program made it. */
#define NO_RESULT (LONG_MIN + 2) /* The thread's registers are already as they should be. */

/* Pass it as `if_signalled` for a wait that a signal does not end. */
#define UNINTERRUPTIBLE WAITING

/* Makes the thread wait, until its call's deadline at most. If a signal is due, it returns `if_signalled` instead. */
long wait_for(struct thread *thread, enum wait_reason reason, long if_signalled);

/* Sets the call's deadline, unless it has one from before a wait. */
void wait_limit(struct thread *thread, int64_t timeout_ns);
bool wait_has_timed_out(const struct thread *thread);
int64_t wait_remaining_ns(const struct thread *thread);

/* Tries the call in the kernel, and waits if it would block. After the deadline, it returns `if_timed_out`. */
long wait_in_kernel(struct thread *thread, const struct syscall *call, enum wait_reason reason, long if_signalled,
                    long if_timed_out);

/* `reasons` are bits of `enum wait_reason`. */
void wake_waiting(unsigned reasons);
bool is_any_waiting(unsigned reasons);

/* Call it after anything that may have ended one of the KERNEL_WAITS. */
void wake_kernel_waits(void);
