#include "tty/session.h"

#include <sys/ioctl.h>

#include "core/memory.h"
#include "core/tracer.h"
#include "core/wait.h"
#include "process/signal.h"
#include "tty/tty.h"

/* The real ids of the session that the port controls and of its foreground group, or 0. */
static pid_t session, foreground;

static struct winsize window;

bool tty_controls(const struct process *process) { return session && getsid(process->pid) == session; }

int session_take_port(const struct process *process) {
  if (process->pid == session) return 0;
  if (session || getsid(process->pid) != process->pid) return -EPERM;
  session = foreground = process->pid;
  return 0;
}

/* A group is orphaned if no parent in its session could continue it. Linux does not stop such a group. */
static bool is_orphaned(pid_t group) {
  FOR_EACH_PROCESS (process) {
    struct process *parent = getpgid(process->pid) == group ? process_find(process->parent_pid) : NULL;
    if (parent && getpgid(parent->pid) != group && tty_controls(parent)) return false;
  }
  return true;
}

long session_check_access(struct thread *thread, int signal) {
  if (!tty_controls(thread->process)) return 0;
  pid_t group = getpgid(thread->process->pid);
  if (group == foreground) return 0;
  if (signal_is_ignored_or_blocked(thread, signal)) return signal == SIGTTIN ? -EIO : 0;
  if (is_orphaned(group)) return -EIO;
  signal_send_to_group(group, signal);
  return thread->process->stopped ? WAITING : -ERESTARTSYS;
}

void session_signal_foreground(int signal) {
  if (foreground) signal_send_to_group(foreground, signal);
}

void session_hang_up(void) {
  struct process *leader = process_find(session);
  session = foreground = 0;
  if (!leader) return;
  signal_send(leader, SIGHUP);
  signal_send(leader, SIGCONT);
}

static void end_session(void) {
  session_signal_foreground(SIGHUP);
  session_signal_foreground(SIGCONT);
  session = foreground = 0;
}

void session_process_ended(const struct process *process) {
  if (process->pid == session) end_session();
}

static long set_foreground(struct thread *thread, address from) {
  pid_t id;
  long result = session_check_access(thread, SIGTTOU);
  if (result != 0) return result == -EIO ? -ENOTTY : result;
  if (READ(thread, from, id) < 0) return -EFAULT;
  if (id < 0) return -EINVAL;
  FOR_EACH_PROCESS (process) {
    if (getpgid(process->pid) != real_id(id)) continue;
    if (!tty_controls(process)) return -EPERM;
    foreground = real_id(id);
    return 0;
  }
  return -ESRCH;
}

static long set_window(const struct thread *thread, address from) {
  struct winsize wanted;
  if (READ(thread, from, wanted) < 0) return -EFAULT;
  if (memcmp(&wanted, &window, sizeof window) != 0) session_signal_foreground(SIGWINCH);
  window = wanted;
  return 0;
}

static long give_up_port(const struct process *process) {
  if (process->pid == session) end_session();
  else host_warn("a process that leads no session gives up the port as its terminal, which is not emulated");
  return 0;
}

long session_ioctl(struct thread *thread, unsigned request, uint64_t argument) {
  const struct process *process = thread->process;
  switch (request) {
    case TIOCGWINSZ: return WRITE(thread, argument, window);
    case TIOCSWINSZ: return set_window(thread, argument);
    case TIOCSCTTY: return session_take_port(process);
    case TIOCNOTTY: return tty_controls(process) ? give_up_port(process) : -ENOTTY;
    case TIOCSPGRP: return tty_controls(process) ? set_foreground(thread, argument) : -ENOTTY;
    case TIOCGPGRP: return tty_controls(process) ? memory_write_int(thread, argument, id_of(foreground)) : -ENOTTY;
    case TIOCGSID: return tty_controls(process) ? memory_write_int(thread, argument, id_of(session)) : -ENOTTY;
    default: return PASS_ON;
  }
}
