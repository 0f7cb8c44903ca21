#include "core/tracer.h"

#include <elf.h>
#include <signal.h>
#include <sys/uio.h>
#include <sys/wait.h>

#include "core/host.h"
#include "core/processor.h"
#include "core/watchdog.h"
#include "process/exit.h"

/* The signal of a stop at a system call, under PTRACE_O_TRACESYSGOOD. */
#define SYSCALL_TRAP (SIGTRAP | 0x80)

/* A new thread may stop before its parent has reported it. */
static pid_t unreported_child;

static int stop_of(int status) {
  if (status >> 16) return STOP_EVENT(status >> 16);
  return WSTOPSIG(status) == SYSCALL_TRAP ? STOP_CALL_EXIT : WSTOPSIG(status);
}

/* A thread that calls execve takes the id of its process. */
static struct thread *thread_of_exec(pid_t pid) {
  unsigned long former = 0;
  ptrace(PTRACE_GETEVENTMSG, pid, 0, &former);
  struct thread *thread = thread_find((pid_t)former);
  if (thread) thread->tid = pid;
  return thread;
}

/*
 * Handles one report from the kernel, and returns the thread that has stopped, if any. The report may be of any thread,
 * since threads can end without having been resumed.
 */
static struct thread *next_stop(struct thread *running, int *stop) {
  int status;
  pid_t tid = waitpid(-1, &status, __WALL);
  if (tid < 0) {
    if (errno != EINTR) host_fail("the supervisor has lost the program's processes: %m");
    watchdog_check(running);
    return NULL;
  }
  *stop = WIFSTOPPED(status) ? stop_of(status) : STOP_ENDED;
  struct thread *thread = *stop == STOP_EVENT(PTRACE_EVENT_EXEC) ? thread_of_exec(tid) : thread_find(tid);
  if (*stop == STOP_ENDED) {
    exit_note_death(tid, status);
  } else if (*stop == STOP_EVENT(PTRACE_EVENT_EXIT)) {
    if (thread) exit_begin(thread);
    ptrace(PTRACE_CONT, tid, 0, 0);
  } else if (!thread) {
    unreported_child = tid;
  } else {
    return thread;
  }
  return NULL;
}

void tracer_reap(struct process *process) {
  int stop;
  watchdog_begin();
  while (!process->ended) next_stop(NULL, &stop);
}

static int await(struct thread *thread) {
  int stop = STOP_ENDED;
  watchdog_begin();
  while (!thread->ended && next_stop(thread, &stop) != thread) continue;
  if (thread->ended) {
    if (!thread->exits_alone || thread->process->thread_count == 0) tracer_reap(thread->process);
    return STOP_ENDED;
  }
  if (stop == STOP_EVENT(PTRACE_EVENT_SECCOMP)) thread->position = AT_CALL_ENTRY;
  else if (stop == STOP_CALL_EXIT) thread->position = AT_CALL_EXIT;
  else thread->position = stop >> 8 && stop != STOP_EVENT(PTRACE_EVENT_STOP) ? WITHIN_CALL : OUTSIDE_CALLS;
  return stop;
}

int tracer_resume(struct thread *thread, int request, int signal) {
  if (thread->ended) return STOP_ENDED;
  processor_bind(thread);
  ptrace(request, thread->tid, 0, signal);
  return await(thread);
}

void tracer_adopt(struct thread *thread) {
  if (unreported_child != thread->tid) await(thread);
  unreported_child = 0;
}

void tracer_registers(const struct thread *thread, registers *state) {
  memset(state, 0, sizeof *state);
  ptrace(PTRACE_GETREGSET, thread->tid, NT_PRSTATUS, &(struct iovec){state, sizeof *state});
}

registers tracer_own_registers(const struct thread *thread) {
  registers state = thread->entry;
  if (!thread->in_call) tracer_registers(thread, &state);
  return state;
}

/* Signals are blocked meanwhile, since the program's handlers must not run in the middle of its call. */
void tracer_reenter(struct thread *thread) {
  uint64_t mask = 0, all = UINT64_MAX;
  if (thread->position == AT_CALL_ENTRY) return;
  ptrace(PTRACE_GETSIGMASK, thread->tid, sizeof mask, &mask);
  ptrace(PTRACE_SETSIGMASK, thread->tid, sizeof all, &all);
  arch_repeat_call(thread->tid, &thread->entry);
  while (tracer_resume(thread, PTRACE_CONT, 0) != STOP_ENDED && thread->position != AT_CALL_ENTRY) continue;
  ptrace(PTRACE_SETSIGMASK, thread->tid, sizeof mask, &mask);
}

int tracer_begin(struct thread *thread, const struct syscall *call) {
  tracer_reenter(thread);
  arch_replace_call(thread->tid, &thread->entry, call);
  return tracer_resume(thread, PTRACE_SYSCALL, 0);
}

long tracer_result(const struct thread *thread) {
  registers state;
  tracer_registers(thread, &state);
  return thread->ended ? -ESRCH : arch_result(&state);
}

long tracer_call(struct thread *thread, const struct syscall *call) {
  tracer_begin(thread, call);
  return tracer_result(thread);
}

static bool asks_restart(long result) { return result <= -ERESTARTSYS && result >= -ERESTART_RESTARTBLOCK; }

/*
 * PTRACE_INTERRUPT ends a sleep in the kernel as a signal would. So with one pending, a call does whatever it can do
 * at once, under all its own flags, and otherwise returns as interrupted.
 */
long tracer_try(struct thread *thread, const struct syscall *call) {
  tracer_reenter(thread);
  ptrace(PTRACE_INTERRUPT, thread->tid, 0, 0);
  long result = tracer_call(thread, call);
  return result == -EINTR || asks_restart(result) ? WOULD_BLOCK : result;
}

/*
 * The kernel restarts a call only if the thread has really been through one, and on arm64 it restores the first
 * argument of the last call that it ran. So before a restart we run a harmless getpid with the program's first
 * argument. A call with its own signal mask is the exception: it has just been tried with that argument, and another
 * call would undo the mask.
 */
void tracer_answer(struct thread *thread, long result) {
  bool restarts = asks_restart(result);
  if (restarts && (thread->position == AT_CALL_ENTRY || !thread->call.mask)) {
    tracer_call(thread, SYSCALL(SYS_getpid, thread->call.made.args[0]));
  }
  if (!thread->ended)
    arch_return(thread->tid, &thread->entry, restarts ? thread->call.made.number : NO_SYSCALL, result);
}
