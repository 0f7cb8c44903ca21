/* The table in ../syscalls.def, and the handlers that it names. */
#pragma once

#include "core/thread.h"

/* Older headers lack these numbers. Calls added since Linux 5.1 have the same number on every processor. */
#ifndef SYS_close_range
#define SYS_close_range 436
#endif
#ifndef SYS_faccessat2
#define SYS_faccessat2 439
#endif
#ifndef SYS_epoll_pwait2
#define SYS_epoll_pwait2 441
#endif
#ifndef SYS_futex_waitv
#define SYS_futex_waitv 449
#endif
#ifndef SYS_fchmodat2
#define SYS_fchmodat2 452
#endif
#ifndef SYS_mseal
#define SYS_mseal 462
#endif

#define SYSCALL_LIMIT 512

/*
 * Returns the call's result, or WAITING, PASS_ON or NO_RESULT from wait.h. `args` are those of `thread->call.asked`, so
 * a handler may change them and then have the kernel run that call.
 */
typedef long syscall_handler(struct thread *thread, uint64_t *args);

struct syscall_entry {
  const char *name;
  syscall_handler *handler;
  int error;
  bool passes, warns;
};

/* A call that is not in the table gets an entry with no name, which fails with ENOSYS. */
const struct syscall_entry *syscall_entry_of(long number);

#define NOTE(text)
#define PASS(name)
#define EMULATE(name, handler) syscall_handler handler;
#define ABSENT(name, error)
#define REFUSE(name, error)
#include "syscalls.def"
#undef PASS
#undef EMULATE
#undef ABSENT
#undef REFUSE
