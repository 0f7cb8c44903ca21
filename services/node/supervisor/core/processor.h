/*
 * The supervisor and the program take turns, so they run on one processor. Waking another for each call would cost
 * several times as much as the call.
 */
#pragma once

#include "core/thread.h"

/* Moves a thread that is about to run to the supervisor's processor. */
void processor_bind(struct thread *thread);

/* Called around each wait for the host. At times they let the kernel choose afresh, so that parallel runs spread. */
void processor_release(void);
void processor_choose(void);
