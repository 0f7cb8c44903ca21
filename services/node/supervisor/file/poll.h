/* Waiting for any of several descriptors. Each takes the call to try in the kernel, with no time-out in it. */
#pragma once

#include "core/thread.h"

long poll_descriptors(struct thread *thread, const struct syscall *ppoll, int64_t timeout_ns);
long select_descriptors(struct thread *thread, const struct syscall *pselect, int64_t timeout_ns);
