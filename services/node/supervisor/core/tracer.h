/* Runs a stopped thread, with ptrace. Each of these returns once the thread has stopped again, or has ended. */
#pragma once

#include <sys/ptrace.h>

#include "core/thread.h"

/* Results that make the kernel restart a call, or fail it with EINTR, once it has dealt with a signal. */
#define ERESTARTSYS 512    /* Restarted if the handler has SA_RESTART. */
#define ERESTARTNOINTR 513 /* Always restarted. */
#define ERESTARTNOHAND 514 /* Restarted only if no handler ran. */
#define ERESTART_RESTARTBLOCK 516

#define SYSCALL(number, ...) (&(struct syscall){number, {__VA_ARGS__}})

/* Besides these, a stop is a PTRACE_EVENT_* shifted left by eight bits, or the signal that is about to be delivered. */
enum { STOP_ENDED = -1, STOP_CALL_EXIT = -2 };
#define STOP_EVENT(event) ((event) << 8)

/* Resumes the thread with PTRACE_CONT or PTRACE_SYSCALL, and gives its next stop. */
int tracer_resume(struct thread *thread, int request, int signal);

/* Waits for the first stop of a thread that has just been made. */
void tracer_adopt(struct thread *thread);

/* Waits until a process that is ending has gone. */
void tracer_reap(struct process *process);

void tracer_registers(const struct thread *thread, registers *state);

/* Brings a thread back to the entry of its call, after others were made in its place. */
void tracer_reenter(struct thread *thread);

/* Makes a thread that is in a call begin this one in its place. Gives its next stop. */
int tracer_begin(struct thread *thread, const struct syscall *call);
long tracer_result(const struct thread *thread);

/* The same, to its end, for a call that cannot block. Gives the result. */
long tracer_call(struct thread *thread, const struct syscall *call);

/* The same for any other call. Where that would have blocked, it gives WOULD_BLOCK. */
#define WOULD_BLOCK (-ERESTARTSYS)
long tracer_try(struct thread *thread, const struct syscall *call);

/* Ends the thread's call with this result. */
void tracer_answer(struct thread *thread, long result);
