/* Catches a thread that runs for too much real time without a trapped call. */
#pragma once

#include "core/thread.h"

/* From now on, the supervisor's blocking calls fail with EINTR several times a second. */
void watchdog_start(void);

/* Call it before waiting for a thread to stop. */
void watchdog_begin(void);

/* Call it each time that wait fails with EINTR. `running` is the thread that is waited for, or NULL. */
void watchdog_check(struct thread *running);

/* Whether the thread that last stopped was stopped by the watchdog. */
bool watchdog_has_interrupted(void);

/*
 * Pauses an interrupted thread, in case it spins until another thread or a timer acts. Ends the run if it keeps
 * spinning.
 */
void watchdog_preempt(struct thread *thread);
