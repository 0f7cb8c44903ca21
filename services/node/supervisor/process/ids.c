/* The calls that take or give a process id. */
#include <linux/capability.h>
#include <signal.h>
#include <sys/resource.h>

#include "core/memory.h"
#include "core/syscalls.h"
#include "core/tracer.h"
#include "core/wait.h"

#define IOPRIO_WHO_PROCESS 1

/* Replaces a virtual id by the real one, except for 0, which means the caller. Returns whether the thread exists. */
static bool translate(uint64_t *id) {
  if ((pid_t)*id == 0) return true;
  *id = real_id((pid_t)*id);
  return thread_find((pid_t)*id) || process_find((pid_t)*id);
}

long sys_getpid(struct thread *thread, uint64_t *args) {
  (void)args;
  return id_of(thread->process->pid);
}

long sys_gettid(struct thread *thread, uint64_t *args) {
  (void)args;
  return id_of(thread->tid);
}

/* Has the kernel run the call, and makes the id that it returns virtual. */
long sys_returning_id(struct thread *thread, uint64_t *args) {
  (void)args;
  pid_t id = (pid_t)tracer_call(thread, &thread->call.asked);
  return id < 0 ? id : id_of(id);
}

long sys_get_group(struct thread *thread, uint64_t *args) {
  return translate(&args[0]) ? sys_returning_id(thread, args) : -ESRCH;
}

/* The kernel itself keeps this call within the caller's children and session. */
long sys_setpgid(struct thread *thread, uint64_t *args) {
  pid_t pid = (pid_t)args[0], group = (pid_t)args[1];
  if (group < 0) return -EINVAL;
  if (pid && !real_id(pid)) return -ESRCH;
  if (group && !real_id(group)) return -EPERM;
  return tracer_call(thread, SYSCALL(SYS_setpgid, real_id(pid), real_id(group)));
}

/* Serves any call whose first argument is a thread's id. */
long sys_for_thread(struct thread *thread, uint64_t *args) {
  if ((pid_t)args[0] == 0) return PASS_ON;
  return translate(&args[0]) ? tracer_call(thread, &thread->call.asked) : -ESRCH;
}

/* PRIO_USER is refused, since it would affect all of the user's processes, and not only the node's. */
long sys_priority(struct thread *thread, uint64_t *args) {
  long number = thread->call.asked.number;
  int kind = (int)args[0] - (number == SYS_ioprio_get || number == SYS_ioprio_set ? IOPRIO_WHO_PROCESS : PRIO_PROCESS);
  if (kind == PRIO_USER) return -EPERM;
  return translate(&args[1]) ? tracer_call(thread, &thread->call.asked) : -ESRCH;
}

long sys_capabilities(struct thread *thread, uint64_t *args) {
  struct __user_cap_header_struct header;
  if (READ(thread, args[0], header) < 0 || header.pid == 0) return PASS_ON;
  struct __user_cap_header_struct real = {header.version, real_id(header.pid)};
  if (!thread_find(real.pid)) return -ESRCH;
  WRITE(thread, args[0], real);
  long result = tracer_call(thread, &thread->call.asked);
  memory_write_int(thread, args[0] + offsetof(struct __user_cap_header_struct, pid), header.pid);
  return result;
}
