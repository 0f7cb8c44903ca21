#pragma once

#include "core/thread.h"

/* Answers one of gdb's `q` packets. `thread` is the one that it has selected. */
void query_answer(const struct thread *thread, char *packet);
