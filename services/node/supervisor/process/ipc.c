/* System V semaphores and message queues. */
#include "core/syscalls.h"
#include "core/tracer.h"
#include "core/wait.h"
#include "time/clock.h"

/* A signal ends these waits even if its handler has SA_RESTART. */
static long wait_on_object(struct thread *thread, const struct syscall *call, enum wait_reason reason) {
  long result = wait_in_kernel(thread, call, reason, -EINTR, -EAGAIN);
  if (result >= 0) wake_kernel_waits();
  return result;
}

long sys_semop(struct thread *thread, uint64_t *args) {
  return wait_on_object(thread, SYSCALL(SYS_semtimedop, args[0], args[1], args[2], 0), WAIT_LOCK);
}

long sys_semtimedop(struct thread *thread, uint64_t *args) {
  int64_t timeout_ns = read_timeout(thread, args[3]);
  if (timeout_ns < 0) return timeout_ns;
  wait_limit(thread, timeout_ns);
  return sys_semop(thread, args);
}

long sys_message_queue(struct thread *thread, uint64_t *args) {
  (void)args;
  return wait_on_object(thread, &thread->call.asked, WAIT_OTHER_FILE);
}
