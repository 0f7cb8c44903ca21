#include "process/signal.h"

#include <sys/ptrace.h>
#include <sys/wait.h>

#include "core/memory.h"
#include "core/wait.h"
#include "time/signal-timer.h"

#define BIT(signal) (UINT64_C(1) << ((signal)-1))
#define STOPPING (BIT(SIGSTOP) | BIT(SIGTSTP) | BIT(SIGTTIN) | BIT(SIGTTOU))
#define IGNORED_BY_DEFAULT (BIT(SIGCHLD) | BIT(SIGCONT) | BIT(SIGURG) | BIT(SIGWINCH))
#define CONTINUED_STATUS 0xffff

/*
 * Only the kernel may send a signal with a code such as CLD_STOPPED. So the SIGCHLD that we queue has this code
 * instead, and carries the true one in `si_errno` until `signal_translate` puts it back.
 */
#define JOB_CONTROL_CODE (-100)

struct dispositions {
  uint64_t caught, ignored;
};

static bool review_is_due, expects_sigio;

static struct dispositions dispositions_of(pid_t tid) {
  char status[4096];
  read_text(SHORT_PATH("/proc/%d/status", tid), status, sizeof status);
  return (struct dispositions){field_of(status, "SigCgt:", 16), field_of(status, "SigIgn:", 16)};
}

static uint64_t queued_for(const struct thread *thread, uint32_t flags) {
  siginfo_t infos[32];
  uint64_t signals = 0;
  struct __ptrace_peeksiginfo_args range = {0, flags, COUNT(infos)};
  for (long count = COUNT(infos); count == COUNT(infos); range.off += count) {
    count = ptrace(PTRACE_PEEKSIGINFO, thread->tid, &range, infos);
    for (long index = 0; index < count; index++) signals |= BIT(infos[index].si_signo);
  }
  return signals;
}

static uint64_t blocked_by(const struct thread *thread) {
  uint64_t mask = 0;
  if (thread->in_call && thread->call.mask) READ(thread, thread->call.mask, mask);
  else ptrace(PTRACE_GETSIGMASK, thread->tid, sizeof mask, &mask);
  return mask;
}

bool signal_is_due(struct thread *thread) {
  if (!thread->check_signals && !thread->call.mask) return false;
  uint64_t pending = queued_for(thread, 0) | queued_for(thread, PTRACE_PEEKSIGINFO_SHARED);
  thread->check_signals = pending != 0;
  if (pending) pending &= ~blocked_by(thread);
  if (!pending) return false;
  /* The kernel queues even the signals that a traced process ignores. */
  struct dispositions set = dispositions_of(thread->tid);
  return pending & ~(set.ignored | (IGNORED_BY_DEFAULT & ~set.caught));
}

bool signal_is_caught(const struct thread *thread, int signal) {
  return dispositions_of(thread->tid).caught & BIT(signal);
}

bool signal_is_ignored_or_blocked(const struct thread *thread, int signal) {
  return (dispositions_of(thread->tid).ignored | blocked_by(thread)) & BIT(signal);
}

void signals_note_sent(void) { review_is_due = true; }
void signals_expect_sigio(void) { expects_sigio = true; }
void signals_note_io(void) { review_is_due |= expects_sigio; }

/* A signal for a process goes to whichever thread runs first. Like Linux, we prefer the oldest that can take it. */
void signals_review(void) {
  if (!review_is_due) return;
  review_is_due = false;
  FOR_EACH_PROCESS (process) {
    bool needs_taker = process->thread_count > 1;
    FOR_EACH_THREAD (thread) {
      if (thread->process != process) continue;
      thread->check_signals = true;
      if (!signal_is_due(thread)) continue;
      thread->waiting = NOT_WAITING;
      thread->takes_signal |= needs_taker;
      needs_taker = false;
    }
  }
}

/*
 * A thread in sigwait or on a signalfd has the signal blocked, so `signals_review` would not wake it. Its call is
 * retried.
 */
static void note_sent_by_us(void) {
  signals_note_sent();
  wake_kernel_waits();
}

void signal_send(struct process *process, int signal) {
  if (signal_apply_job_control(process, signal)) kill(process->pid, signal);
  note_sent_by_us();
}

void signal_send_to_group(pid_t group, int signal) {
  FOR_EACH_PROCESS (process) {
    if (getpgid(process->pid) == group) signal_send(process, signal);
  }
}

bool signal_queue(struct process *process, pid_t tid, const siginfo_t *info) {
  note_sent_by_us();
  if (tid) return syscall(SYS_rt_tgsigqueueinfo, process->pid, tid, info->si_signo, info) == 0;
  return syscall(SYS_rt_sigqueueinfo, process->pid, info->si_signo, info) == 0;
}

siginfo_t signal_of_job_control(const struct process *child) {
  siginfo_t info = {.si_signo = SIGCHLD, .si_code = child->stopped ? CLD_STOPPED : CLD_CONTINUED};
  info.si_pid = child->pid;
  info.si_uid = getuid();
  info.si_status = child->stopped ? WSTOPSIG(child->unreported) : SIGCONT;
  return info;
}

/*
 * The kernel would report a real stop to us and not to the parent. So we only keep the process from running, and tell
 * the parent ourselves.
 */
static void set_stopped(struct process *process, int signal) {
  if (process->stopped == (signal != SIGCONT)) return;
  process->stopped = signal != SIGCONT;
  process->unreported = process->stopped ? STOPPED_STATUS(signal) : CONTINUED_STATUS;
  struct process *parent = process_find(process->parent_pid);
  siginfo_t info = signal_of_job_control(process);
  info.si_errno = info.si_code;
  info.si_code = JOB_CONTROL_CODE;
  if (parent) signal_queue(parent, 0, &info);
}

static bool stops(pid_t pid, int signal) {
  if (!(BIT(signal) & STOPPING)) return false;
  struct dispositions set = dispositions_of(pid);
  return !((set.caught | set.ignored) & BIT(signal));
}

bool signal_apply_job_control(struct process *process, int signal) {
  if (signal <= 0 || signal >= NSIG) return true;
  if (signal == SIGCONT) set_stopped(process, signal);
  if (!stops(process->pid, signal)) return true;
  struct thread *first = thread_find(process->pid);
  if (first && blocked_by(first) & BIT(signal) & ~BIT(SIGSTOP)) return true;
  set_stopped(process, signal);
  return false;
}

void signal_translate(const struct process *process, siginfo_t *info) {
  if (info->si_code == JOB_CONTROL_CODE) {
    info->si_code = info->si_errno;
    info->si_errno = 0;
  }
  bool is_of_child = info->si_signo == SIGCHLD && info->si_code > 0;
  if (info->si_code == SI_TIMER) {
    signal_timer_complete(process, info);
  } else if (info->si_code == SI_USER && info->si_pid == getpid()) {
    *info = (siginfo_t){.si_signo = info->si_signo, .si_code = SI_KERNEL};
  } else if (info->si_code == SI_USER || info->si_code == SI_TKILL || is_of_child) {
    info->si_pid = id_of(info->si_pid);
    if (is_of_child) info->si_utime = info->si_stime = 0;
    if (is_of_child && info->si_code == CLD_DUMPED) info->si_code = CLD_KILLED;
  }
}

int signal_prepare_delivery(struct thread *thread, int signal) {
  siginfo_t info;
  if (stops(thread->tid, signal)) {
    set_stopped(thread->process, signal);
    return 0;
  }
  if (ptrace(PTRACE_GETSIGINFO, thread->tid, 0, &info) == 0) {
    signal_translate(thread->process, &info);
    ptrace(PTRACE_SETSIGINFO, thread->tid, 0, &info);
  }
  return signal;
}
