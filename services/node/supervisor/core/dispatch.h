/* Runs a thread from one trapped call to the next. */
#pragma once

#include "core/thread.h"

/* Runs the handler of the thread's call. Returns whether the call is over, so that the thread can go on. */
bool dispatch_call(struct thread *thread);

/* Runs the thread's own code until it makes a trapped call, is interrupted by the watchdog, or ends. */
void dispatch_run(struct thread *thread);
