/* What gdb asks of an inferior that is stopped. */
#pragma once

#include "core/thread.h"

/* How gdb has told the inferior to go on. */
struct resumption {
  enum { RESUME, DETACH, KILL } kind;
  pid_t stepping; /* The thread that is to stop after one instruction, or 0. */
  pid_t only;     /* The one thread that gdb means to run, or 0 for all. */
  int signal;     /* The signal for the thread that stopped, or NOT_RESUMED. */
};

#define NOT_RESUMED (-1)

/* Answers gdb until it lets the inferior go on. */
struct resumption commands_serve(const struct thread *stopped);
