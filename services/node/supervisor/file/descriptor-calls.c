/* Closing, locking and controlling descriptors. */
#include <fcntl.h>
#include <sys/file.h>
#include <sys/ioctl.h>

#include "core/memory.h"
#include "core/syscalls.h"
#include "core/tracer.h"
#include "core/wait.h"
#include "file/file.h"
#include "process/signal.h"
#include "time/clock.h"
#include "tty/tty.h"

#define OUTSIDE_LOCK_MS 3000

/* The last close of the device waits for its output to leave, so the result is kept across that wait. */
static long close_some(struct thread *thread, bool may_close_ours) {
  if (!thread->call.again) {
    wake_kernel_waits();
    if (!may_close_ours) return PASS_ON;
    bool was_open = tty_is_open();
    long result = tracer_call(thread, &thread->call.made);
    files_release_closed();
    if (result < 0 || !was_open || tty_is_open()) return result;
    thread->call.done = result;
  }
  return tty_drain_on_close(thread) == WAITING ? WAITING : (long)thread->call.done;
}

static bool is_releasable(const struct thread *thread, int fd) {
  struct file *file = file_of(thread, fd);
  return file && file->type->release;
}

long sys_close(struct thread *thread, uint64_t *args) {
  return close_some(thread, is_releasable(thread, (int)args[0]));
}

long sys_dup3(struct thread *thread, uint64_t *args) { return close_some(thread, is_releasable(thread, (int)args[1])); }

long sys_close_range(struct thread *thread, uint64_t *args) {
  (void)args;
  return close_some(thread, true);
}

static long lock_in_kernel(struct thread *thread) {
  long result = wait_in_kernel(thread, &thread->call.asked, WAIT_LOCK, -ERESTARTSYS, 0);
  if (result == 0) wake_waiting(WAIT_LOCK);
  return result;
}

static bool is_held_by_own_process(struct thread *thread, int fd, address wanted) {
  struct flock lock;
  if (READ(thread, wanted, lock) < 0 || WRITE(thread, SCRATCH(thread, data), lock) < 0) return true;
  if (tracer_call(thread, SYSCALL(SYS_fcntl, fd, F_GETLK, SCRATCH(thread, data))) < 0) return true;
  READ(thread, SCRATCH(thread, data), lock);
  /* An OFD lock has no process id, so we assume that it is the program's. */
  return lock.l_type != F_UNLCK && (lock.l_pid < 0 || process_find(lock.l_pid));
}

/*
 * A process outside the node may hold the lock, as parallel runs do briefly with gcov's files. Nothing would wake us
 * when it lets go, so we poll for it in real time.
 */
static long await_record_lock(struct thread *thread, int fd, address wanted) {
  for (int waited_ms = 0; !thread->call.again && waited_ms < OUTSIDE_LOCK_MS; waited_ms++) {
    long result = tracer_try(thread, &thread->call.asked);
    if (result == 0) wake_waiting(WAIT_LOCK);
    if (result != WOULD_BLOCK) return result;
    if (is_held_by_own_process(thread, fd, wanted)) break;
    usleep(MILLISECOND / MICROSECOND);
  }
  return lock_in_kernel(thread);
}

long sys_flock(struct thread *thread, uint64_t *args) {
  struct opening *opening = tty_opening(file_of(thread, (int)args[0]));
  return opening ? tty_flock(thread, opening, (int)args[1]) : lock_in_kernel(thread);
}

static long find_lock(struct thread *thread, address at) {
  struct flock lock;
  long result = tracer_call(thread, &thread->call.asked);
  if (result < 0 || READ(thread, at, lock) < 0 || lock.l_type == F_UNLCK || lock.l_pid < 0) return result;
  lock.l_pid = id_of(lock.l_pid);
  return WRITE(thread, at, lock);
}

/* Sets the process or group that gets SIGIO for the descriptor. */
static long set_owner(struct thread *thread, int fd, struct f_owner_ex owner) {
  if (owner.pid != 0 && !real_id(owner.pid)) return -ESRCH;
  owner.pid = real_id(owner.pid);
  signals_expect_sigio();
  WRITE(thread, SCRATCH(thread, data), owner);
  return tracer_call(thread, SYSCALL(SYS_fcntl, fd, F_SETOWN_EX, SCRATCH(thread, data)));
}

static long get_owner(struct thread *thread, int fd, struct f_owner_ex *owner) {
  long result = tracer_call(thread, SYSCALL(SYS_fcntl, fd, F_GETOWN_EX, SCRATCH(thread, data)));
  READ(thread, SCRATCH(thread, data), *owner);
  owner->pid = id_of(owner->pid);
  return result;
}

static long control_owner(struct thread *thread, int fd, int command, uint64_t argument) {
  struct f_owner_ex owner = {(int)argument < 0 ? F_OWNER_PGRP : F_OWNER_PID, (pid_t)labs((int)argument)};
  if (command == F_SETOWN_EX && READ(thread, argument, owner) < 0) return -EFAULT;
  if (command == F_SETOWN || command == F_SETOWN_EX) return set_owner(thread, fd, owner);
  long result = get_owner(thread, fd, &owner);
  if (result < 0) return result;
  if (command == F_GETOWN_EX) return WRITE(thread, argument, owner);
  return owner.type == F_OWNER_PGRP ? -owner.pid : owner.pid;
}

long sys_fcntl(struct thread *thread, uint64_t *args) {
  int fd = (int)args[0], command = (int)args[1];
  struct opening *opening = tty_opening(file_of(thread, fd));
  long result = opening ? tty_fcntl(thread, opening, command, args[2]) : PASS_ON;
  if (result != PASS_ON) return result;
  switch (command) {
    case F_SETLKW: return await_record_lock(thread, fd, args[2]);
    case F_SETLK:
    case F_OFD_SETLK:
    case F_OFD_SETLKW: return lock_in_kernel(thread);
    case F_GETLK:
    case F_OFD_GETLK: return find_lock(thread, args[2]);
    case F_SETOWN:
    case F_SETOWN_EX:
    case F_GETOWN:
    case F_GETOWN_EX: return control_owner(thread, fd, command, args[2]);
    case F_NOTIFY:
    case F_SETLEASE: signals_expect_sigio(); return PASS_ON;
    case F_SETPIPE_SZ: return sys_waking(thread, args);
    default: return PASS_ON;
  }
}

long sys_ioctl(struct thread *thread, uint64_t *args) {
  unsigned request = (unsigned)args[1];
  if (request == FIONBIO || request == FIOCLEX || request == FIONCLEX) return PASS_ON;
  if (request == FIONREAD) clock_charge(thread, 1);
  struct file *file = file_of(thread, (int)args[0]);
  if (!file) return PASS_ON;
  return file->type->ioctl ? file->type->ioctl(thread, file, request, args[2]) : -ENOTTY;
}
