/* Watches, in real time, a thread that runs on without a trapped call. Nothing else here reads the real clock. */
#pragma once

#include "core/thread.h"

/* From now on, the supervisor's blocking calls fail with EINTR several times a second. */
void watchdog_start(void);

/* A wait for the kernel begins. */
void watchdog_begin(void);

/* That wait was interrupted. `running` is the thread that it is for, if any. */
void watchdog_check(struct thread *running);

/* Whether the thread that last stopped was stopped by the watchdog. */
bool watchdog_has_interrupted(void);

/* Lets other threads run and time pass, in case the thread spins until they do. Refuses one that spins on. */
void watchdog_preempt(struct thread *thread);
