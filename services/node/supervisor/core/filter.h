/* The seccomp filter. It lets through the calls that the table passes, and stops a thread at any other. */
#pragma once

#include "core/thread.h"

/* Installs the filter for the calling process and all that it starts. Returns 0, or -1 with errno set. */
int filter_install(void);

/*
 * Whether the filter raised the thread's SIGSYS, as it does for a call of another architecture, such as a 32-bit one.
 */
bool filter_has_met_other_architecture(const struct thread *thread);
