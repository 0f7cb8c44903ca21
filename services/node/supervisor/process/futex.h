/* We emulate futexes without the kernel. Only one thread runs at a time, so reading a word and writing it is atomic. */
#pragma once

#include "core/thread.h"

void futex_wake_one(struct thread *thread, address word);

/* Marks the robust mutexes of a thread that is ending. The kernel cannot, since they hold its virtual id. */
void futex_release_robust(struct thread *thread);
