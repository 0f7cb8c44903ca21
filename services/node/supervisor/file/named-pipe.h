/* Opening a named pipe, which blocks until its other end is opened. */
#pragma once

#include "core/thread.h"

/* Makes the thread's call, which opens the pipe at that real path. */
long named_pipe_open(struct thread *thread, const char *path, int flags);

/* Closes the end that we hold for the thread, if any. Call it when the thread ends. */
void named_pipe_abandon(struct thread *thread);
