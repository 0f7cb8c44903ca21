#include "core/filter.h"

#include <linux/filter.h>
#include <linux/seccomp.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/ptrace.h>

#include "core/syscalls.h"

#define LOAD(field) BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, field))
#define RETURN(action) BPF_STMT(BPF_RET | BPF_K, action)
#define SKIP_IF_EQUAL(value, count) BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, value, count, 0)
#define SKIP_UNLESS_EQUAL(value, count) BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, value, 0, count)

static const struct sock_filter START[] = {
    LOAD(arch),
    SKIP_IF_EQUAL(ARCH_AUDIT, 1),
    RETURN(SECCOMP_RET_TRAP),
    LOAD(nr),
    /* mmap is trapped only when it maps code. Allocators call it often for data, which does not concern us. */
    SKIP_UNLESS_EQUAL(SYS_mmap, 4),
    LOAD(args[2]),
    BPF_JUMP(BPF_JMP | BPF_JSET | BPF_K, PROT_EXEC, 0, 1),
    RETURN(SECCOMP_RET_TRACE),
    RETURN(SECCOMP_RET_ALLOW),
};

int filter_install(void) {
  struct sock_filter code[COUNT(START) + 2 * SYSCALL_LIMIT + 1];
  unsigned short length = COUNT(START);
  memcpy(code, START, sizeof START);
  for (int number = 0; number < SYSCALL_LIMIT; number++) {
    if (!syscall_entry_of(number)->passes) continue;
    code[length++] = (struct sock_filter)SKIP_UNLESS_EQUAL(number, 1);
    code[length++] = (struct sock_filter)RETURN(SECCOMP_RET_ALLOW);
  }
  code[length++] = (struct sock_filter)RETURN(SECCOMP_RET_TRACE);
  if (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) < 0) return -1;
  /*
   * Older kernels turn on costly Spectre mitigations for a filtered process. The filter is no sandbox, so we decline
   * them.
   */
  return (int)syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER, SECCOMP_FILTER_FLAG_SPEC_ALLOW,
                      &(struct sock_fprog){length, code});
}

bool filter_has_met_other_architecture(const struct thread *thread) {
  siginfo_t info;
  return ptrace(PTRACE_GETSIGINFO, thread->tid, 0, &info) == 0 && info.si_code > 0 && info.si_arch != ARCH_AUDIT;
}
