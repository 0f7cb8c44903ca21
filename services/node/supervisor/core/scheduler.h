/* Chooses which thread runs, and lets time pass when none can. */
#pragma once

#include "core/thread.h"

/* With `preempt`, threads may be switched at every trapped call, and not only when one blocks. */
_Noreturn void scheduler_run(bool preempt);

/* Lets another thread run once the present call has been answered. */
void scheduler_yield(void);

/* When a sleeping thread, a timer or the device next needs attention. */
int64_t scheduler_next_event_ns(void);
