/* What a program learns of the machine, and asks of it. The answers must not depend on what else is running there. */
#include <elf.h>
#include <linux/sysinfo.h>
#include <sys/prctl.h>
#include <sys/ptrace.h>
#include <sys/random.h>

#include "core/host.h"
#include "core/memory.h"
#include "core/random.h"
#include "core/syscalls.h"
#include "core/wait.h"
#include "time/clock.h"

/* The most that Linux gives in one call. */
#define MAX_RANDOM_BYTES (32 * 1024 * 1024 - 1)
#define RANDOM_INSECURE 4

long sys_getrandom(struct thread *thread, uint64_t *args) {
  char bytes[4096];
  size_t size = MIN(args[1], MAX_RANDOM_BYTES);
  if ((unsigned)args[2] & ~(GRND_NONBLOCK | GRND_RANDOM | RANDOM_INSECURE)) return -EINVAL;
  for (size_t done = 0; done < size; done += sizeof bytes) {
    size_t piece = MIN(sizeof bytes, size - done);
    random_fill(bytes, piece);
    if (memory_write(thread, args[0] + done, bytes, piece) < 0) return -EFAULT;
  }
  return (long)size;
}

static bool names_thread(uint64_t id) { return (pid_t)id == 0 || thread_find(real_id((pid_t)id)); }

long sys_sched_getaffinity(struct thread *thread, uint64_t *args) {
  uint64_t only_first = 1;
  if (!names_thread(args[0])) return -ESRCH;
  if ((unsigned)args[1] < sizeof only_first) return -EINVAL;
  return WRITE(thread, args[2], only_first) < 0 ? -EFAULT : (long)sizeof only_first;
}

long sys_sched_setaffinity(struct thread *thread, uint64_t *args) {
  uint8_t first_eight = 0;
  if (!names_thread(args[0])) return -ESRCH;
  if (READ(thread, args[2], first_eight) < 0) return -EFAULT;
  return first_eight & 1 ? 0 : -EINVAL;
}

long sys_getcpu(struct thread *thread, uint64_t *args) {
  unsigned first = 0;
  return WRITE_IF_ASKED(thread, args[0], first) < 0 ? -EFAULT : WRITE_IF_ASKED(thread, args[1], first);
}

long sys_sysinfo(struct thread *thread, uint64_t *args) {
  struct sysinfo real, shown;
  syscall(SYS_sysinfo, &real);
  clock_charge(thread, 1);
  memset(&shown, 0, sizeof shown);
  shown.uptime = (clock_uptime_ns() + SECOND - 1) / SECOND;
  shown.totalram = real.totalram;
  shown.freeram = real.totalram / 2;
  shown.mem_unit = real.mem_unit;
  FOR_EACH_PROCESS (process) shown.procs += process->thread_count;
  return WRITE(thread, args[0], shown);
}

#define SET_SYSCALL_USER_DISPATCH 59

long sys_prctl(struct thread *thread, uint64_t *args) {
  (void)thread;
  switch ((int)args[0]) {
    /* These are ignored. We could not read the memory of a process that is not dumpable. */
    case PR_SET_DUMPABLE:
    case PR_SET_PTRACER: return 0;
    case PR_SET_SECCOMP:
    case PR_SET_TSC:
    case SET_SYSCALL_USER_DISPATCH:
      host_warn("the program called prctl with option %d, which is not supported, so it failed", (int)args[0]);
      return -EINVAL;
    default: return PASS_ON;
  }
}

static long write_registers(const struct thread *thread, const struct thread *target, uint64_t set, address to) {
  struct iovec wanted;
  _Alignas(16) char bytes[16384];
  if (READ(thread, to, wanted) < 0) return -EFAULT;
  struct iovec got = {bytes, MIN(wanted.iov_len, sizeof bytes)};
  if (ptrace(PTRACE_GETREGSET, target->tid, set, &got) < 0) return -errno;
  wanted.iov_len = got.iov_len;
  return memory_write(thread, (address)wanted.iov_base, bytes, got.iov_len) < 0 ? -EFAULT : WRITE(thread, to, wanted);
}

/* A thread can have only one tracer, which is us. So we emulate an attach by keeping the thread from running. */
long sys_ptrace(struct thread *thread, uint64_t *args) {
  struct thread *target = thread_find(real_id((pid_t)args[1]));
  if (args[0] != PTRACE_ATTACH && args[0] != PTRACE_DETACH && args[0] != PTRACE_GETREGSET) {
    host_warn("the program called ptrace with request %d, which is not supported, so it failed", (int)args[0]);
    return -EPERM;
  }
  if (!target) return -ESRCH;
  if (args[0] == PTRACE_ATTACH && (target->frozen || target->process == thread->process)) return -EPERM;
  if (args[0] != PTRACE_ATTACH && !target->frozen) return -ESRCH;
  if (args[0] == PTRACE_GETREGSET) return write_registers(thread, target, args[2], args[3]);
  target->frozen = args[0] == PTRACE_ATTACH;
  return 0;
}
