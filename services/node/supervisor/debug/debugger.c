#include "debug/debugger.h"

#include <fcntl.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <sys/wait.h>

#include "core/host.h"
#include "core/tracer.h"
#include "core/watchdog.h"
#include "debug/breakpoints.h"
#include "debug/commands.h"
#include "debug/inferior.h"
#include "debug/packet.h"
#include "debug/signal-numbers.h"

static bool is_on;
static struct resumption asked;

/* Where the stepping thread was when its step was asked for. */
static address step_start;

/* A thread whose new program gdb has yet to be told of, or 0. */
static pid_t unannounced;

/* The thread to show in gdb if the program is refused. */
static pid_t last_run;

void debugger_start(const char *program) {
  fcntl(FROM_GDB, F_SETFD, FD_CLOEXEC);
  fcntl(TO_GDB, F_SETFD, FD_CLOEXEC);
  inferior_choose_by(program);
  is_on = true;
}

PRINTF(1, 2) static void say(const char *format, ...) {
  char text[2048];
  va_list values;
  va_start(values, format);
  vsnprintf(text, sizeof text, format, values);
  va_end(values);
  packet_print(text, strlen(text));
}

static address position_of(const struct thread *thread) {
  registers state = tracer_own_registers(thread);
  return arch_instruction_pointer(&state);
}

/* Tells gdb of a stop, and waits until gdb lets the inferior go on. Returns `asked.signal`. */
static int stop(const struct thread *thread, int signal, const char *reason) {
  packet_send("T%02x%sthread:" THREAD_FORMAT ";", signal_to_gdb(signal), reason, THREAD_VALUES(thread));
  asked = commands_serve(thread);
  if (asked.kind == KILL) host_finish(MESSAGE_REFUSE, 0, "was killed from gdb");
  is_on = asked.kind == RESUME;
  if (thread_find(asked.stepping)) step_start = position_of(thread_find(asked.stepping));
  return asked.signal;
}

/* Returns the signal that gdb wants the thread to take, or 0. */
static int stop_at_trap(const struct thread *thread, const char *reason) {
  int signal = stop(thread, SIGTRAP, reason);
  return signal == NOT_RESUMED ? 0 : signal;
}

/* gdb assumes that SIGINT and SIGTRAP are its own, and does not pass them on. Here they are the program's, so we do. */
static int stop_at_signal(const struct thread *thread, int signal) {
  int chosen = stop(thread, signal, "");
  return chosen == NOT_RESUMED || (chosen == 0 && (signal == SIGINT || signal == SIGTRAP)) ? signal : chosen;
}

static void announce_program(const struct thread *thread) {
  char path[PATH_MAX], hex[2 * PATH_MAX], reason[sizeof hex + sizeof "exec:;"];
  inferior_executable(thread, path);
  hex_encode(hex, path, strlen(path));
  text_format(reason, sizeof reason, "exec:%s;", hex);
  unannounced = 0;
  breakpoints_forget();
  stop_at_trap(thread, reason);
}

/*
 * Whether the thread may stop for gdb. gdb may ask for one thread alone to run, but that would change the order that
 * the seed gives. So the others still run, and only ignore breakpoints.
 */
static bool stops_for_gdb(const struct thread *thread) {
  const struct thread *only = thread_find(asked.only);
  return is_on && thread->process->debugged && (!only || !only->process->debugged || only == thread);
}

/* Chooses the thread to show for a stop that no thread caused, preferring `running`. Returns NULL if there is none. */
static const struct thread *thread_to_show(const struct thread *running) {
  if (!is_on || thread_find(unannounced)) return NULL;
  if (running && !running->ended && stops_for_gdb(running)) return running;
  FOR_EACH_THREAD (thread) {
    if (stops_for_gdb(thread)) return thread;
  }
  return NULL;
}

bool debugger_wants_stop(void) { return is_on && packet_is_interrupted() && thread_to_show(NULL); }

static void stop_if_wanted(const struct thread *running) {
  if (debugger_wants_stop() && stop(thread_to_show(running), SIGINT, "") > 0) {
    say("No signal can be given after Ctrl-C. Step first.\n");
  }
}

void debugger_poll(void) { stop_if_wanted(NULL); }

/* On arm64, a step over a call that is not trapped ends with a SIGTRAP that has SI_USER and no sender. */
static bool is_end_of_step(const struct thread *thread) {
  siginfo_t trap;
  if (ptrace(PTRACE_GETSIGINFO, thread->tid, 0, &trap) < 0) return false;
  return trap.si_code == SI_USER ? trap.si_pid == 0 : trap.si_code > 0 && trap.si_code != SI_KERNEL;
}

/*
 * Runs the thread with breakpoints in place, and returns its next stop. A step that begins in a call ends with the
 * call.
 */
static int run_with_breakpoints(struct thread *thread, bool steps, int signal) {
  int step = thread->position == AT_CALL_ENTRY ? PTRACE_SYSCALL : PTRACE_SINGLESTEP;
  breakpoints_insert(thread);
  int next = tracer_resume(thread, steps ? step : PTRACE_CONT, signal);
  breakpoints_withdraw(thread);
  return next;
}

int debugger_resume(struct thread *thread, int signal) {
  if (!is_on) return tracer_resume(thread, PTRACE_CONT, signal);
  last_run = thread->tid;
  if (thread->tid == unannounced) announce_program(thread);
  if (signal_to_gdb(signal) && stops_for_gdb(thread)) signal = stop_at_signal(thread, signal);
  for (;;) {
    char reason[MAX_REASON];
    bool is_debugged = stops_for_gdb(thread), steps = is_debugged && thread->tid == asked.stepping;
    /* The step is already over, since we emulated its instruction: a system call, or a reading of the time counter. */
    if (steps && !signal && thread->position != AT_CALL_ENTRY && position_of(thread) != step_start) {
      signal = stop_at_trap(thread, "");
      continue;
    }
    int next = is_debugged ? run_with_breakpoints(thread, steps, signal) : tracer_resume(thread, PTRACE_CONT, signal);
    signal = 0;
    if (next == STOP_EVENT(PTRACE_EVENT_STOP) && !watchdog_has_interrupted() && is_on) stop_if_wanted(thread);
    else if (is_debugged && breakpoints_explain(thread, next, reason)) signal = stop_at_trap(thread, reason);
    else if (next == SIGTRAP && steps && is_end_of_step(thread)) signal = stop_at_trap(thread, "");
    else if (next != STOP_CALL_EXIT) return next;
  }
}

void debugger_note_exec(struct thread *thread) {
  if (is_on && inferior_consider(thread)) unannounced = thread->tid;
}

/*
 * We only print the exit. If gdb were told of it, it would leave, and a wrapper or a power-on may restart the program.
 */
void debugger_note_end(const struct process *process, int status) {
  if (!is_on || !process->debugged) return;
  if (WIFEXITED(status)) say("[Process %d exited with status %d]\n", id_of(process->pid), WEXITSTATUS(status));
  else say("[Process %d was ended by a signal: %s]\n", id_of(process->pid), strsignal(WTERMSIG(status)));
}

void debugger_echo(const void *text, size_t length) {
  if (is_on) packet_print(text, length);
}

void debugger_show_refusal(const char *reason) {
  const struct thread *shown = thread_to_show(thread_find(last_run));
  if (!shown) return;
  say("The program %s. The run ends when you go on.\n", reason);
  stop(shown, 0, "");
}
