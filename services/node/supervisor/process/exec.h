#pragma once

#include "core/thread.h"

/* The thread has stopped at PTRACE_EVENT_EXEC. Prepares the new program for virtual time. */
void exec_complete(struct thread *thread);

/* A new name for the memory of a process that shares it with no other. */
unsigned exec_new_space(void);
