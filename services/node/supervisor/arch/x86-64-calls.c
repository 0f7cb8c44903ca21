/* The old calls that x86-64 keeps, each put in the form that every processor has. */
#include "arch/arch.h"
#ifdef __x86_64__

#include <dirent.h>
#include <fcntl.h>
#include <sched.h>
#include <signal.h>
#include <utime.h>

#include "core/memory.h"
#include "core/syscalls.h"
#include "core/tracer.h"
#include "core/wait.h"
#include "file/poll.h"
#include "time/clock.h"
#include "time/signal-timer.h"

#define HERE ((uint64_t)AT_FDCWD)

static long treat_as(struct thread *thread, const struct syscall *modern) {
  thread->call.asked = *modern;
  return syscall_entry_of(modern->number)->handler(thread, thread->call.asked.args);
}

#define OLD(name, modern, ...)                                   \
  long old_##name(struct thread *thread, uint64_t *args) {       \
    (void)args;                                                  \
    return treat_as(thread, SYSCALL(SYS_##modern, __VA_ARGS__)); \
  }

OLD(open, openat, HERE, args[0], args[1], args[2])
OLD(creat, openat, HERE, args[0], O_CREAT | O_WRONLY | O_TRUNC, args[1])
OLD(stat, newfstatat, HERE, args[0], args[1], 0)
OLD(lstat, newfstatat, HERE, args[0], args[1], AT_SYMLINK_NOFOLLOW)
OLD(access, faccessat, HERE, args[0], args[1])
OLD(readlink, readlinkat, HERE, args[0], args[1], args[2])
OLD(mkdir, mkdirat, HERE, args[0], args[1])
OLD(mknod, mknodat, HERE, args[0], args[1], args[2])
OLD(rmdir, unlinkat, HERE, args[0], AT_REMOVEDIR)
OLD(unlink, unlinkat, HERE, args[0], 0)
OLD(rename, renameat, HERE, args[0], HERE, args[1])
OLD(link, linkat, HERE, args[0], HERE, args[1], 0)
OLD(symlink, symlinkat, args[0], HERE, args[1])
OLD(chmod, fchmodat, HERE, args[0], args[1])
OLD(chown, fchownat, HERE, args[0], args[1], args[2], 0)
OLD(lchown, fchownat, HERE, args[0], args[1], args[2], AT_SYMLINK_NOFOLLOW)
OLD(utimes, futimesat, HERE, args[0], args[1])
OLD(epoll_wait, epoll_pwait, args[0], args[1], args[2], args[3], 0)
OLD(pause, ppoll, 0)
OLD(fork, clone, SIGCHLD)
OLD(vfork, clone, CLONE_VM | CLONE_VFORK | SIGCHLD)
OLD(getpgrp, getpgid, 0)

static long set_times(struct thread *thread, uint64_t folder, address path, const struct timespec times[2]) {
  if (times) memory_write(thread, SCRATCH(thread, data), times, 2 * sizeof *times);
  return treat_as(thread, SYSCALL(SYS_utimensat, folder, path, times ? SCRATCH(thread, data) : 0));
}

long old_utime(struct thread *thread, uint64_t *args) {
  struct utimbuf given = {0};
  if (args[1] && READ(thread, args[1], given) < 0) return -EFAULT;
  struct timespec times[] = {{given.actime, 0}, {given.modtime, 0}};
  return set_times(thread, HERE, args[0], args[1] ? times : NULL);
}

long old_futimesat(struct thread *thread, uint64_t *args) {
  struct timeval given[2] = {0};
  struct timespec times[2];
  if (args[2] && READ(thread, args[2], given) < 0) return -EFAULT;
  for (int index = 0; index < 2; index++) {
    if (given[index].tv_usec < 0 || given[index].tv_usec >= SECOND / MICROSECOND) return -EINVAL;
    times[index] = (struct timespec){given[index].tv_sec, given[index].tv_usec * MICROSECOND};
  }
  return set_times(thread, args[0], args[1], args[2] ? times : NULL);
}

long old_poll(struct thread *thread, uint64_t *args) {
  return poll_descriptors(thread, SYSCALL(SYS_ppoll, args[0], args[1]), from_milliseconds((int)args[2]));
}

long old_select(struct thread *thread, uint64_t *args) {
  struct timeval timeout = {0};
  if (args[4] && READ(thread, args[4], timeout) < 0) return -EFAULT;
  if (timeout.tv_sec < 0 || timeout.tv_usec < 0) return -EINVAL;
  long result = select_descriptors(thread, SYSCALL(SYS_pselect6, args[0], args[1], args[2], args[3]),
                                   args[4] ? from_timeval(&timeout) : FOREVER);
  timeout = to_timeval(wait_remaining_ns(thread));
  if (result != WAITING) WRITE_IF_ASKED(thread, args[4], timeout);
  return result;
}

/* As on Linux, the time that remained is rounded to the nearest second, but never down to 0. */
long old_alarm(struct thread *thread, uint64_t *args) {
  int64_t remained_ns = alarm_set(thread, (unsigned)args[0] * SECOND);
  return remained_ns == 0 ? 0 : MAX(1, (remained_ns + SECOND / 2) / SECOND);
}

long old_time(struct thread *thread, uint64_t *args) {
  clock_charge(thread, 1);
  time_t seconds = clock_calendar_ns() / SECOND;
  return WRITE_IF_ASKED(thread, args[0], seconds) < 0 ? -EFAULT : seconds;
}

/* LeakSanitizer lists threads with this. An old entry is as long as a modern one, but has its type last. */
long old_getdents(struct thread *thread, uint64_t *args) {
  const size_t head = offsetof(struct dirent, d_type);
  long size = sys_getdents64(thread, args);
  struct dirent entry;
  for (long done = 0; done < size; done += entry.d_reclen) {
    address at = args[1] + done;
    if (memory_read(thread, at, &entry, head) < 0 || entry.d_reclen <= head || entry.d_reclen > sizeof entry ||
        memory_read(thread, at, &entry, entry.d_reclen) < 0) {
      return -EFAULT;
    }
    memory_write(thread, at + head, entry.d_name, entry.d_reclen - head - 1);
    WRITE(thread, at + entry.d_reclen - 1, entry.d_type);
  }
  return size;
}

#endif
