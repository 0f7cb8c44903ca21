/*
 * gdb's breakpoints and watchpoints. They are in place only while a thread of the inferior runs its own code. So no
 * child inherits one, the calls that we make in a thread's name meet none, and gdb reads memory as it really is.
 */
#pragma once

#include "core/thread.h"

/* These give whether it can be set. `thread` is any of the inferior's. */
bool breakpoint_add(const struct thread *thread, address at);
bool watchpoint_add(const struct thread *thread, address at, uint64_t size, bool on_read);

void breakpoint_remove(address at);
void watchpoint_remove(address at, uint64_t size, bool on_read);
void breakpoints_forget(void);

/* Around one run of the thread, which may have ended in it. */
void breakpoints_insert(const struct thread *thread);
void breakpoints_withdraw(const struct thread *thread);

#define MAX_REASON 32

/*
 * The thread has stopped with this signal. If one of ours is the cause, this gives true, and says which in the words of
 * a stop reply. The thread is put back at a breakpoint's address.
 */
bool breakpoints_explain(const struct thread *thread, int signal, char reason[MAX_REASON]);
