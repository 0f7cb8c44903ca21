/* Sending signals, and waiting for them. */
#include <sys/signalfd.h>

#include "core/memory.h"
#include "core/scheduler.h"
#include "core/syscalls.h"
#include "core/tracer.h"
#include "core/wait.h"
#include "process/signal.h"
#include "time/clock.h"

/* The sending thread makes the call itself, so that the signal's details name it as the sender. */
static long send_to(struct thread *sender, struct process *target, int signal, const struct syscall *call) {
  bool is_own = target == sender->process;
  if (signal == 0) clock_charge(sender, 1);
  long result = signal_apply_job_control(target, signal) ? tracer_call(sender, call) : 0;
  if (result < 0 || signal == 0) return result;
  target->signalled |= !is_own;
  if (signal == SIGKILL) tracer_reap(target);
  if (is_own && (target->thread_count > 1 || target->stopped)) scheduler_yield();
  signals_note_sent();
  wake_kernel_waits();
  return result;
}

static long kill_process(struct thread *sender, struct process *target, int signal) {
  return send_to(sender, target, signal, SYSCALL(SYS_kill, target->pid, signal));
}

/* The sender comes last, since the signal may end it. */
static long kill_many(struct thread *sender, pid_t group, int signal) {
  long result = -ESRCH;
  FOR_EACH_PROCESS (process) {
    if (process == sender->process || (group && getpgid(process->pid) != group)) continue;
    long own = kill_process(sender, process, signal);
    if (result != 0) result = own;
  }
  return group && getpgid(sender->process->pid) == group ? kill_process(sender, sender->process, signal) : result;
}

/* A child that has ended can be signalled until its parent has waited for it. */
static bool is_zombie(pid_t pid) {
  char status[512];
  if (pid == 0) return false;
  read_text(SHORT_PATH("/proc/%d/status", pid), status, sizeof status);
  return strstr(status, "State:\tZ") != NULL;
}

static struct process *process_named(pid_t id) {
  struct thread *thread = thread_find(real_id(id));
  return thread ? thread->process : process_find(real_id(id));
}

long sys_kill(struct thread *thread, uint64_t *args) {
  pid_t id = (pid_t)args[0];
  int signal = (int)args[1];
  if (signal < 0 || signal >= NSIG) return -EINVAL;
  if (id == 0) return kill_many(thread, getpgid(thread->process->pid), signal);
  if (id == -1) return kill_many(thread, 0, signal);
  if (id < 0) return id != INT_MIN && real_id(-id) ? kill_many(thread, real_id(-id), signal) : -ESRCH;
  if (id == SUPERVISOR_ID) return signal == 0 ? 0 : -EPERM;
  struct process *target = process_named(id);
  if (target) return kill_process(thread, target, signal);
  return is_zombie(real_id(id)) ? 0 : -ESRCH;
}

/* `args` are the id of a thread or a process, and then the signal. */
long sys_tkill(struct thread *thread, uint64_t *args) {
  struct process *target = process_named((pid_t)args[0]);
  if (!target) return (pid_t)args[0] <= 0 ? -EINVAL : -ESRCH;
  args[0] = real_id((pid_t)args[0]);
  return send_to(thread, target, (int)args[1], &thread->call.asked);
}

long sys_tgkill(struct thread *thread, uint64_t *args) {
  args[0] = real_id((pid_t)args[0]);
  return args[0] ? sys_tkill(thread, args + 1) : -ESRCH;
}

long sys_rt_sigsuspend(struct thread *thread, uint64_t *args) {
  thread->call.mask = args[0];
  return wait_in_kernel(thread, &thread->call.asked, WAIT_SIGNAL, -ERESTARTNOHAND, 0);
}

long sys_rt_sigtimedwait(struct thread *thread, uint64_t *args) {
  siginfo_t info;
  int64_t timeout_ns = read_timeout(thread, args[2]);
  if (timeout_ns < 0) return timeout_ns;
  wait_limit(thread, timeout_ns);
  clock_charge(thread, 1);
  const struct syscall *call = SYSCALL(SYS_rt_sigtimedwait, args[0], SCRATCH(thread, data), 0, args[3]);
  long signal = wait_in_kernel(thread, call, WAIT_SIGNAL, -EINTR, -EAGAIN);
  if (signal < 0 || READ(thread, SCRATCH(thread, data), info) < 0) return signal;
  signal_translate(thread->process, &info);
  return WRITE_IF_ASKED(thread, args[1], info) < 0 ? -EFAULT : signal;
}

void signal_translate_signalfd(const struct thread *thread, address records, size_t size) {
  struct signalfd_siginfo record;
  for (address at = records; at < records + size && READ(thread, at, record) == 0; at += sizeof record) {
    siginfo_t info = {.si_signo = record.ssi_signo, .si_errno = record.ssi_errno, .si_code = record.ssi_code};
    bool is_of_timer = record.ssi_code == SI_TIMER;
    if (is_of_timer) info.si_timerid = record.ssi_tid;
    else info.si_pid = record.ssi_pid;
    signal_translate(thread->process, &info);
    if (is_of_timer) record.ssi_overrun = info.si_overrun;
    else record.ssi_pid = info.si_pid;
    /* For a SIGCHLD that we queued, the kernel has put the child's status in the field of a queued value. */
    if (record.ssi_code < 0 && info.si_code != record.ssi_code && record.ssi_signo == SIGCHLD)
      record.ssi_status = record.ssi_int;
    record.ssi_code = info.si_code;
    record.ssi_errno = info.si_errno;
    record.ssi_utime = record.ssi_stime = 0;
    WRITE(thread, at, record);
  }
}
