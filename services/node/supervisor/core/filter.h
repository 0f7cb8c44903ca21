/* The seccomp filter. It lets through the calls that the table passes, and stops a thread at any other. */
#pragma once

#include "core/thread.h"

/* For the calling process and all that it starts. Gives 0, or -1 with errno. */
int filter_install(void);

/* Whether the SIGSYS at which the thread has stopped came from the filter. */
bool filter_has_met_other_architecture(const struct thread *thread);
