#include "process/exit.h"

#include <signal.h>
#include <sys/wait.h>

#include "core/host.h"
#include "core/memory.h"
#include "core/syscalls.h"
#include "core/tracer.h"
#include "core/turn.h"
#include "core/wait.h"
#include "debug/debugger.h"
#include "file/file.h"
#include "file/named-pipe.h"
#include "process/core-dump.h"
#include "process/futex.h"
#include "process/signal.h"
#include "time/signal-timer.h"
#include "time/timer.h"
#include "tty/tty.h"

static pid_t first_pid;
static int final_status;
static bool first_has_failed;

static void kill_all(void) {
  FOR_EACH_PROCESS (process) kill(process->pid, SIGKILL);
  /* A process that was being created just then is not in our list. We learn of it when it first stops. */
  for (;;) {
    int status;
    pid_t tid = waitpid(-1, &status, __WALL);
    if (tid < 0 && errno != EINTR) break;
    if (tid < 0 || !WIFSTOPPED(status)) continue;
    kill(tid, SIGKILL);
    ptrace(PTRACE_CONT, tid, 0, 0);
  }
  FOR_EACH_PROCESS (process) process->ended = true;
}

void exit_watch_first(pid_t pid) {
  first_pid = pid;
  atexit(kill_all);
}

static void end_thread(struct thread *thread) {
  thread->ended = true;
  thread->process->thread_count--;
  timers_forget_counter(&thread->cpu_ns);
  named_pipe_abandon(thread);
}

void exit_begin(struct thread *thread) {
  futex_release_robust(thread);
  if (thread->clear_tid && thread->exits_alone && memory_write_int(thread, thread->clear_tid, 0) == 0) {
    futex_wake_one(thread, thread->clear_tid);
  }
  thread->exits_alone |= thread->process->in_execve;
  end_thread(thread);
}

/*
 * The program's status is that of its first process, unless that exits with 0 and leaves others running, as a daemon
 * does. Then the last process to end gives the status. One that the program itself signalled counts as 0.
 */
static void note_status(const struct process *process, int status) {
  if (first_has_failed) return;
  bool is_first = process->pid == first_pid;
  final_status = is_first || !process->signalled ? status : 0;
  first_has_failed = is_first && status != 0;
}

static void end_process(struct process *process, int status) {
  FOR_EACH_THREAD (thread) {
    if (thread->process == process) end_thread(thread);
  }
  process->ended = true;
  close(process->memory);
  note_status(process, status);
  if (WIFSIGNALED(status)) core_dumps_set_aside();
  debugger_note_end(process, status);
  signal_timers_delete(process, true);
  timers_forget_counter(&process->cpu_ns);
  tty_process_ended(process);
  files_release_closed();
  wake_waiting(WAIT_VFORK);
  wake_kernel_waits();
  signals_note_sent();
}

void exit_note_death(pid_t tid, int status) {
  struct process *process = process_find(tid);
  struct thread *thread = thread_find(tid);
  if (process) end_process(process, status);
  else if (thread) end_thread(thread);
}

static _Noreturn void report_exit(void) {
  kill_all();
  tty_program_ended();
  host_finish(MESSAGE_EXIT, WIFEXITED(final_status) ? WEXITSTATUS(final_status) : -WTERMSIG(final_status), "");
}

/*
 * A failure of the first process ends the program, except in the last turn. There SIGTERM ends a wrapper script at
 * once, and the program that the script started must still get its time to exit.
 */
void exit_report_if_over(void) {
  if (!processes || (first_has_failed && !turn_is_last())) report_exit();
}

void exit_end_grace(void) {
  if (first_has_failed) report_exit();
  host_finish(MESSAGE_WAIT, -1, "");
}

long sys_exit_group(struct thread *thread, uint64_t *args) {
  (void)args;
  return tty_drain_before_exit(thread) == WAITING ? WAITING : PASS_ON;
}

/*
 * The kernel would zero `clear_tid` at an unpredictable moment, perhaps after that memory has been reused. So we tell
 * it not to, and `exit_begin` does it instead.
 */
long sys_exit(struct thread *thread, uint64_t *args) {
  if (thread->process->thread_count == 1 && sys_exit_group(thread, args) == WAITING) return WAITING;
  tracer_call(thread, SYSCALL(SYS_set_tid_address, 0));
  thread->exits_alone = true;
  signals_note_sent();
  return PASS_ON;
}
