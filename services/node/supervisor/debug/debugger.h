/*
 * Lets gdb stop the program. A stop lies within one run of one thread, costs no virtual time and is unknown to the
 * scheduler, so the program does what it would have done without gdb. Until `debugger_start`, these add nothing.
 */
#pragma once

#include "core/thread.h"

/* `program` is as for `inferior_choose_by`. */
void debugger_start(const char *program);

/* Runs the thread's own code, as `tracer_resume` does with PTRACE_CONT. Stops that are for gdb are handled inside. */
int debugger_resume(struct thread *thread, int signal);

/* Whether Ctrl-C was pressed in gdb. */
bool debugger_wants_stop(void);

/* Stops for gdb if Ctrl-C was pressed there. Call it while no thread is running. */
void debugger_poll(void);

void debugger_note_exec(struct thread *thread);
void debugger_note_end(const struct process *process, int status);

/* Shows in gdb what the program printed. */
void debugger_echo(const void *text, size_t length);

/* Tells gdb why the program is refused, and lets the user look at the program before the run ends. */
void debugger_show_refusal(const char *reason);
