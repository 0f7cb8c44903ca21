#include "tty/locks.h"

#include <fcntl.h>
#include <sys/file.h>

#include "core/memory.h"
#include "core/tracer.h"
#include "core/wait.h"
#include "time/clock.h"
#include "tty/node.h"

/* Record locks belong to a process. They go when it ends, or when the file through which it took them is closed. */
static struct owner {
  const struct process *process;
  const struct opening *opening;
  int holder;
} owners[MAX_PROCESSES];

static int holder_of_opening(struct opening *opening) {
  if (opening->lock_holder < 0) opening->lock_holder = node_open_placeholder();
  return opening->lock_holder;
}

static int holder_of_process(const struct process *process, const struct opening *opening) {
  struct owner *unused = NULL;
  for (struct owner *owner = owners; owner < owners + COUNT(owners); owner++) {
    if (owner->process == process) return owner->holder;
    if (!owner->process) unused = owner;
  }
  if (!unused) return -1;
  *unused = (struct owner){process, opening, node_open_placeholder()};
  return unused->holder;
}

static void release_owners(const struct process *process, const struct opening *opening) {
  for (struct owner *owner = owners; owner < owners + COUNT(owners); owner++) {
    if (!owner->process || (owner->process != process && owner->opening != opening)) continue;
    close(owner->holder);
    owner->process = NULL;
  }
  wake_waiting(WAIT_LOCK);
}

void locks_release_process(const struct process *process) { release_owners(process, NULL); }

void locks_release_opening(struct opening *opening) {
  if (opening->lock_holder >= 0) close(opening->lock_holder);
  opening->lock_holder = -1;
  release_owners(NULL, opening);
}

static long finish(struct thread *thread, int result, bool waits) {
  int error = result < 0 ? errno : 0;
  clock_charge(thread, 1);
  if (error == EAGAIN && waits) return wait_for(thread, WAIT_LOCK, -ERESTARTSYS);
  if (!error) wake_waiting(WAIT_LOCK);
  return -error;
}

long tty_flock(struct thread *thread, struct opening *opening, int operation) {
  if (opening->is_hung_up) return 0;
  return finish(thread, flock(holder_of_opening(opening), operation | LOCK_NB), !(operation & LOCK_NB));
}

static long find_lock(struct thread *thread, int holder, struct flock *lock, address to) {
  if (fcntl(holder, F_OFD_GETLK, lock) < 0) return -errno;
  for (struct owner *owner = owners; owner < owners + COUNT(owners) && lock->l_type != F_UNLCK; owner++) {
    /* The kernel does not name the owner, so we look for the one process that the lock does not block. */
    struct flock same = {F_WRLCK, SEEK_SET, lock->l_start, lock->l_len, 0};
    bool may_own = owner->process && fcntl(owner->holder, F_OFD_GETLK, &same) == 0 && same.l_type == F_UNLCK;
    if (may_own) lock->l_pid = id_of(owner->process->pid);
  }
  return WRITE(thread, to, *lock);
}

long locks_fcntl(struct thread *thread, struct opening *opening, int command, address argument) {
  struct flock lock;
  bool is_of_process = command == F_GETLK || command == F_SETLK || command == F_SETLKW;
  bool is_of_file = command == F_OFD_GETLK || command == F_OFD_SETLK || command == F_OFD_SETLKW;
  if (opening->is_hung_up || (!is_of_process && !is_of_file)) return PASS_ON;
  if (READ(thread, argument, lock) < 0) return -EFAULT;
  if (is_of_process) lock.l_pid = 0;
  int holder = is_of_process ? holder_of_process(thread->process, opening) : holder_of_opening(opening);
  if (command == F_GETLK || command == F_OFD_GETLK) return find_lock(thread, holder, &lock, argument);
  if (lock.l_type != F_UNLCK && opening->access_mode == (lock.l_type == F_WRLCK ? O_RDONLY : O_WRONLY)) return -EBADF;
  return finish(thread, fcntl(holder, F_OFD_SETLK, &lock), command == F_SETLKW || command == F_OFD_SETLKW);
}
