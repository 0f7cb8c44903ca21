/* The timers that send a signal: itimers and POSIX timers. */
#pragma once

#include <signal.h>

#include "core/thread.h"

/* Sets ITIMER_REAL, and returns the time that it had left. */
int64_t alarm_set(struct thread *thread, int64_t value_ns);

/* Call it when a POSIX timer's signal is delivered. It fills in the count of overruns, which is known only then. */
void signal_timer_complete(const struct process *process, siginfo_t *info);

/* POSIX timers end with execve, and itimers with their process. */
void signal_timers_delete(const struct process *process, bool itimers_too);
