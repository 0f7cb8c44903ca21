#pragma once

#include "core/thread.h"

/* Call it when the thread has stopped at PTRACE_EVENT_EXEC. It prepares the new program for virtual time. */
void exec_complete(struct thread *thread);

/* Returns a new value for a process's `space`, when it shares its memory with no other. */
unsigned exec_new_space(void);
