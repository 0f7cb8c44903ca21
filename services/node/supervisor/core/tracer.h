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

/* Why a thread stopped: one of these, a STOP_EVENT, or the number of a signal that is about to be delivered. */
enum { STOP_ENDED = -1, STOP_CALL_EXIT = -2 };
#define STOP_EVENT(event) ((event) << 8)

/* Resumes the thread with PTRACE_CONT, PTRACE_SYSCALL or PTRACE_SINGLESTEP, and returns its next stop. */
int tracer_resume(struct thread *thread, int request, int signal);

/* Waits for the first stop of a thread that has just been made. */
void tracer_adopt(struct thread *thread);

/* Waits until a process that is ending has gone. */
void tracer_reap(struct process *process);

void tracer_registers(const struct thread *thread, registers *state);

/* The registers as the program left them. A thread that is in a call may hold those of one that we had it make. */
registers tracer_own_registers(const struct thread *thread);

/* Brings a thread back to the entry of its own call, after we have had it make other calls. */
void tracer_reenter(struct thread *thread);

/* Has a thread that is in a call begin another call instead. Returns its next stop. */
int tracer_begin(struct thread *thread, const struct syscall *call);
long tracer_result(const struct thread *thread);

/* Has the thread make a call that cannot block, and returns the result. */
long tracer_call(struct thread *thread, const struct syscall *call);

/* Has the thread make a call that may block. Returns WOULD_BLOCK instead of blocking. */
#define WOULD_BLOCK (-ERESTARTSYS)
long tracer_try(struct thread *thread, const struct syscall *call);

/* Ends the thread's call with this result. */
void tracer_answer(struct thread *thread, long result);
