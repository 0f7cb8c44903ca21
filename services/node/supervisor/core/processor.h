/*
 * The supervisor and the program never run at the same time, so they are bound to one processor. To wake a second
 * processor for each call would cost several times as much as the call.
 */
#pragma once

#include "core/thread.h"

/* Moves a thread that is about to run to the supervisor's processor. */
void processor_bind(struct thread *thread);

/*
 * Call these before and after each wait for the host. Now and then they unbind us and let the kernel choose a processor
 * again, so that parallel runs spread over the machine.
 */
void processor_release(void);
void processor_choose(void);
