/* New threads and processes. */
#include <sched.h>

#include "core/host.h"
#include "core/memory.h"
#include "core/syscalls.h"
#include "core/tracer.h"
#include "core/wait.h"
#include "process/exec.h"
#include "time/clock.h"

#define NAMESPACES \
  (CLONE_NEWNS | CLONE_NEWCGROUP | CLONE_NEWUTS | CLONE_NEWIPC | CLONE_NEWUSER | CLONE_NEWPID | CLONE_NEWNET)

/*
 * Creating a thread or a process takes us much real time. It costs the virtual time of this many calls, so that a loop
 * which does nothing else reaches the end of the run soon enough.
 */
#define CALLS_FOR_A_THREAD 5
#define CALLS_FOR_A_PROCESS 50

static void refuse_flood(bool is_thread) {
  int thread_count = 0, process_count = 0;
  FOR_EACH_PROCESS (process) {
    thread_count += process->thread_count;
    process_count++;
  }
  if (!is_thread && process_count >= MAX_PROCESSES) {
    host_refuse("starts a flood of children: a node may have %d processes at once", MAX_PROCESSES);
  }
  if (thread_count >= MAX_THREADS) host_refuse("starts a flood of threads: a node may have %d at once", MAX_THREADS);
}

static struct process *add_child_process(const struct process *parent, pid_t pid, uint64_t flags) {
  struct process *child = process_add(pid, flags & CLONE_PARENT ? parent->parent_pid : parent->pid);
  child->space = flags & CLONE_VM ? parent->space : exec_new_space();
  child->scratch = parent->scratch;
  child->debugged = parent->debugged;
  child->holds_parent = flags & CLONE_VFORK;
  return child;
}

/* Starts to supervise the child. Where the call asked for its id in memory, the virtual id replaces the real one. */
static pid_t adopt_child(struct thread *parent, const uint64_t *args) {
  unsigned long tid = 0;
  uint64_t flags = args[0];
  ptrace(PTRACE_GETEVENTMSG, parent->tid, 0, &tid);
  struct process *process = flags & CLONE_THREAD ? parent->process : add_child_process(parent->process, tid, flags);
  struct thread *child = thread_add(process, tid);
  tracer_adopt(child);
  if (child->ended) return tid;
  if (process != parent->process) memory_open(process);
  child->check_signals = parent->check_signals;
  if (flags & CLONE_PARENT_SETTID) memory_write_int(parent, args[2], id_of(tid));
  if (flags & CLONE_CHILD_SETTID) memory_write_int(child, args[ARCH_CLONE_CHILD_TID], id_of(tid));
  if (flags & CLONE_CHILD_CLEARTID) child->clear_tid = args[ARCH_CLONE_CHILD_TID];
  return tid;
}

/* After vfork, the parent stays within its call until the child has let go of its memory. */
static long finish(struct thread *thread) {
  struct process *child = process_find(thread->call.child);
  if (child && child->holds_parent) return wait_for(thread, WAIT_VFORK, UNINTERRUPTIBLE);
  tracer_resume(thread, PTRACE_SYSCALL, 0);
  return id_of(thread->call.child);
}

long sys_clone(struct thread *thread, uint64_t *args) {
  if (thread->call.again) return finish(thread);
  if (args[0] & CLONE_PIDFD) return -EINVAL;
  if (args[0] & NAMESPACES) {
    host_warn("the program asked for a new namespace, which is not supported, so that failed");
    return -EPERM;
  }
  refuse_flood(args[0] & CLONE_THREAD);
  clock_charge(thread, args[0] & CLONE_THREAD ? CALLS_FOR_A_THREAD : CALLS_FOR_A_PROCESS);
  /* The child inherits the registers of this call, so we make it as the program did, even if that was fork or vfork. */
  struct syscall call = thread->call.made;
  if (call.number == SYS_clone) call.args[0] &= ~(uint64_t)CLONE_UNTRACED;
  if (tracer_begin(thread, &call) == STOP_ENDED || thread->position == AT_CALL_EXIT) return tracer_result(thread);
  thread->call.child = adopt_child(thread, args);
  return finish(thread);
}

long sys_set_tid_address(struct thread *thread, uint64_t *args) {
  thread->clear_tid = args[0];
  tracer_call(thread, &thread->call.asked);
  return id_of(thread->tid);
}
