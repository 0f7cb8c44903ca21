/* Waiting for children. The kernel knows of those that have ended, and we of those that were stopped. */
#include <signal.h>
#include <sys/wait.h>

#include "core/memory.h"
#include "core/syscalls.h"
#include "core/tracer.h"
#include "core/wait.h"
#include "process/signal.h"
#include "time/clock.h"

/* `wanted` is as for wait4, with real ids. */
static bool matches(const struct process *parent, const struct process *child, pid_t wanted) {
  if (child->parent_pid != parent->pid) return false;
  if (wanted > 0) return child->pid == wanted;
  return wanted == -1 || getpgid(child->pid) == (wanted == 0 ? getpgid(parent->pid) : -wanted);
}

static struct process *child_to_report(const struct thread *thread, pid_t wanted, int options) {
  FOR_EACH_PROCESS (child) {
    int needed = WIFCONTINUED(child->unreported) ? WCONTINUED : WUNTRACED;
    if (child->unreported && (options & needed) && matches(thread->process, child, wanted)) return child;
  }
  return NULL;
}

static long wait_for_ended_child(struct thread *thread, int options) {
  if (options & WNOHANG) clock_charge(thread, 1);
  return wait_in_kernel(thread, &thread->call.asked, WAIT_CHILD, -ERESTARTSYS, 0);
}

/* Clears the "core dumped" flag. A shell would print it, and the trace would then depend on `ulimit -c`. */
static void hide_core_dump(const struct thread *thread, address status_at) {
  int status;
  if (status_at && READ(thread, status_at, status) == 0 && WIFSIGNALED(status)) {
    memory_write_int(thread, status_at, WTERMSIG(status));
  }
}

long sys_wait4(struct thread *thread, uint64_t *args) {
  pid_t wanted = (pid_t)args[0];
  int options = (int)args[2];
  if (wanted == INT_MIN) return -ESRCH;
  if (wanted > 0 || wanted < -1) {
    wanted = wanted > 0 ? real_id(wanted) : -real_id(-wanted);
    if (wanted == 0) return -ECHILD;
  }
  struct thread *attached = wanted > 0 ? thread_find(wanted) : NULL;
  struct process *child = child_to_report(thread, wanted, options);
  long pid;
  if (attached && attached->frozen) {
    memory_write_int(thread, args[1], STOPPED_STATUS(SIGSTOP));
    pid = wanted;
  } else if (child) {
    WRITE_IF_ASKED(thread, args[1], child->unreported);
    child->unreported = 0;
    pid = child->pid;
  } else {
    args[0] = wanted;
    pid = wait_for_ended_child(thread, options);
    if (pid > 0) hide_core_dump(thread, args[1]);
  }
  if (pid <= 0) return pid;
  if (args[3]) write_usage(thread, args[3], 0);
  return id_of((pid_t)pid);
}

static pid_t wanted_by(idtype_t type, pid_t real) {
  if (type == P_PID) return real;
  return type == P_PGID ? -real : -1;
}

long sys_waitid(struct thread *thread, uint64_t *args) {
  siginfo_t info = {0};
  int options = (int)args[3];
  if ((idtype_t)args[0] != P_ALL && (pid_t)args[1] > 0) {
    args[1] = real_id((pid_t)args[1]);
    if (args[1] == 0) return -ECHILD;
  }
  struct process *child = child_to_report(thread, wanted_by((idtype_t)args[0], (pid_t)args[1]), options);
  if (child) {
    info = signal_of_job_control(child);
    if (!(options & WNOWAIT)) child->unreported = 0;
  } else {
    long result = wait_for_ended_child(thread, options);
    if (result < 0) return result;
    if (args[2]) READ(thread, args[2], info);
    if (info.si_code == CLD_DUMPED) info.si_code = CLD_KILLED;
  }
  info.si_pid = id_of(info.si_pid);
  if (args[4]) write_usage(thread, args[4], 0);
  return WRITE_IF_ASKED(thread, args[2], info);
}
