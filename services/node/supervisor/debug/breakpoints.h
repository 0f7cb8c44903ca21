/*
 * gdb's breakpoints and watchpoints. They are in place only while a thread of the inferior runs its own code. So no
 * child inherits one, the calls that we make in a thread's name meet none, and gdb reads memory as it really is.
 */
#pragma once

#include "core/thread.h"

/* These return whether it could be set. `thread` is any thread of the inferior. */
bool breakpoint_add(const struct thread *thread, address at);
bool watchpoint_add(const struct thread *thread, address at, uint64_t size, bool on_read);

void breakpoint_remove(address at);
void watchpoint_remove(address at, uint64_t size, bool on_read);
void breakpoints_forget(void);

/* Call these before and after each run of the thread, even if the thread has ended meanwhile. */
void breakpoints_insert(const struct thread *thread);
void breakpoints_withdraw(const struct thread *thread);

#define MAX_REASON 32

/*
 * Returns whether a breakpoint or a watchpoint caused the signal at which the thread has stopped. If so, `reason` says
 * which, in the form of gdb's stop reply, and a thread that hit a breakpoint is moved back to its address.
 */
bool breakpoints_explain(const struct thread *thread, int signal, char reason[MAX_REASON]);
