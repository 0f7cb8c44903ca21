/*
 * Waiting for any of several descriptors. The call that is passed in is tried in the kernel, and must have no time-out.
 */
#pragma once

#include "core/thread.h"

long poll_descriptors(struct thread *thread, const struct syscall *ppoll, int64_t timeout_ns);
long select_descriptors(struct thread *thread, const struct syscall *pselect, int64_t timeout_ns);
