/* Reading and writing, whatever the file. */
#include <fcntl.h>
#include <sys/signalfd.h>
#include <sys/sysmacros.h>

#include "core/memory.h"
#include "core/random.h"
#include "core/syscalls.h"
#include "core/tracer.h"
#include "core/wait.h"
#include "file/disk.h"
#include "file/file.h"
#include "file/path.h"
#include "file/transfer.h"
#include "process/signal.h"
#include "time/clock.h"

#define CURRENT_POSITION UINT64_MAX

/* /dev/random and /dev/urandom. */
static bool is_random_device(const struct stat *status) {
  return S_ISCHR(status->st_mode) && (status->st_rdev == makedev(1, 8) || status->st_rdev == makedev(1, 9));
}

static bool never_blocks(const struct stat *status) {
  if (S_ISCHR(status->st_mode)) return major(status->st_rdev) == MEMORY_DEVICES;
  return S_ISREG(status->st_mode) || S_ISDIR(status->st_mode) || S_ISBLK(status->st_mode);
}

static long read_random(struct thread *thread, const struct transfer *rest, void *context) {
  char bytes[4096];
  size_t size = MIN(sizeof bytes, rest->size);
  (void)context;
  random_fill(bytes, size);
  return transfer_scatter(thread, rest, bytes, size);
}

/*
 * A terminal takes no bytes from an interrupted writer, so `tracer_try` cannot serve. We set O_NONBLOCK for the call.
 */
static long write_to_device(struct thread *thread, int fd, const struct syscall *call) {
  long flags = tracer_call(thread, SYSCALL(SYS_fcntl, fd, F_GETFL));
  tracer_call(thread, SYSCALL(SYS_fcntl, fd, F_SETFL, flags | O_NONBLOCK));
  long moved = tracer_call(thread, call);
  tracer_call(thread, SYSCALL(SYS_fcntl, fd, F_SETFL, flags));
  if (moved == -EAGAIN) clock_charge(thread, 1);
  return moved == -EAGAIN && !(flags & O_NONBLOCK) ? wait_for(thread, WAIT_OTHER_FILE, -ERESTARTSYS) : moved;
}

static long move_in_kernel(struct thread *thread, const struct transfer *rest, void *context) {
  const struct stat *status = context;
  const struct syscall *call =
      rest->count == 1
          ? SYSCALL(rest->writes ? SYS_write : SYS_read, rest->fd, (address)rest->parts[0].iov_base, rest->size)
          : SYSCALL(rest->writes ? SYS_writev : SYS_readv, rest->fd, transfer_parts(thread, rest), rest->count);
  enum wait_reason reason = S_ISFIFO(status->st_mode) ? WAIT_PIPE : WAIT_OTHER_FILE;
  long moved = rest->writes && S_ISCHR(status->st_mode) ? write_to_device(thread, rest->fd, call)
                                                        : wait_in_kernel(thread, call, reason, -ERESTARTSYS, 0);
  if (moved > 0) wake_kernel_waits();
  return moved;
}

static bool is_signalfd(const struct thread *thread, int fd) {
  char name[PATH_MAX];
  return path_of_descriptor(thread, fd, name) == 0 && strcmp(name, "anon_inode:[signalfd]") == 0;
}

static long read_in_kernel(struct thread *thread, const struct transfer *transfer, struct stat *status) {
  long size = move_in_kernel(thread, transfer, status);
  if (size > 0 && size % sizeof(struct signalfd_siginfo) == 0 && is_signalfd(thread, transfer->fd)) {
    signal_translate_signalfd(thread, (address)transfer->parts[0].iov_base,
                              MIN((size_t)size, transfer->parts[0].iov_len));
  }
  return size;
}

/* Returns PASS_ON for a file that the kernel can serve at once. */
static long move(struct thread *thread, const struct transfer *transfer, bool is_positioned) {
  struct stat status;
  if (file_stat(thread, transfer->fd, &status) < 0) return -EBADF;
  struct file *file = file_with(&status);
  if (is_random_device(&status) && !transfer->writes) return transfer_whole(thread, transfer, read_random, NULL);
  if (never_blocks(&status)) {
    if (S_ISREG(status.st_mode) && disk_fails_descriptor(thread, transfer->fd)) return -EIO;
    if (S_ISREG(status.st_mode) && transfer->writes && transfer->size > 0) disk_note_change(&status, CHANGED_DATA);
    return PASS_ON;
  }
  if (is_positioned) return -ESPIPE;
  if (file && transfer->writes) return file->type->write ? file->type->write(thread, file, transfer) : -EINVAL;
  if (file) return file->type->read ? file->type->read(thread, file, transfer) : -EBADF;
  if (transfer->writes) return transfer_whole(thread, transfer, move_in_kernel, &status);
  return read_in_kernel(thread, transfer, &status);
}

static long move_buffer(struct thread *thread, const uint64_t *args, bool writes, bool is_positioned) {
  struct transfer transfer;
  transfer_of_buffer(&transfer, (int)args[0], writes, args[1], args[2]);
  return move(thread, &transfer, is_positioned);
}

static long move_vector(struct thread *thread, const uint64_t *args, bool writes, bool is_positioned) {
  struct transfer transfer;
  int error = transfer_of_vector(thread, &transfer, (int)args[0], writes, args[1], (unsigned)args[2]);
  return error ? error : move(thread, &transfer, is_positioned);
}

/* For preadv2 and pwritev2. We support no flags on a file that may block, and callers expect EOPNOTSUPP for that. */
static long move_with_flags(struct thread *thread, const uint64_t *args, bool writes) {
  struct stat status;
  if (args[5] != 0 && file_stat(thread, (int)args[0], &status) == 0 && !never_blocks(&status)) return -EOPNOTSUPP;
  return move_vector(thread, args, writes, args[3] != CURRENT_POSITION);
}

long sys_read(struct thread *thread, uint64_t *args) { return move_buffer(thread, args, false, false); }
long sys_write(struct thread *thread, uint64_t *args) { return move_buffer(thread, args, true, false); }
long sys_pread64(struct thread *thread, uint64_t *args) { return move_buffer(thread, args, false, true); }
long sys_pwrite64(struct thread *thread, uint64_t *args) { return move_buffer(thread, args, true, true); }
long sys_readv(struct thread *thread, uint64_t *args) { return move_vector(thread, args, false, false); }
long sys_writev(struct thread *thread, uint64_t *args) { return move_vector(thread, args, true, false); }
long sys_preadv(struct thread *thread, uint64_t *args) { return move_vector(thread, args, false, true); }
long sys_pwritev(struct thread *thread, uint64_t *args) { return move_vector(thread, args, true, true); }
long sys_preadv2(struct thread *thread, uint64_t *args) { return move_with_flags(thread, args, false); }
long sys_pwritev2(struct thread *thread, uint64_t *args) { return move_with_flags(thread, args, true); }

/* Lets the kernel copy from a regular file to a file that cannot block. */
static long copy_in_kernel(struct thread *thread, int from, int to) {
  struct stat source, target;
  if (file_stat(thread, from, &source) < 0 || file_stat(thread, to, &target) < 0) return -EBADF;
  if (!S_ISREG(source.st_mode) || !never_blocks(&target)) return -EINVAL;
  if (disk_fails_descriptor(thread, from) || disk_fails_descriptor(thread, to)) return -EIO;
  if (S_ISREG(target.st_mode)) disk_note_change(&target, CHANGED_DATA);
  return PASS_ON;
}

long sys_copy_file_range(struct thread *thread, uint64_t *args) {
  return copy_in_kernel(thread, (int)args[0], (int)args[2]);
}

/* If the target may block, the data goes piece by piece through the scratch area, as a read and a write. */
long sys_sendfile(struct thread *thread, uint64_t *args) {
  struct stat source, target;
  struct transfer piece;
  int to = (int)args[0], from = (int)args[1];
  if (file_stat(thread, to, &target) < 0 || file_stat(thread, from, &source) < 0) return -EBADF;
  if (never_blocks(&target) || !S_ISREG(source.st_mode)) return copy_in_kernel(thread, from, to);
  if (disk_fails_descriptor(thread, from)) return -EIO;
  off_t start = args[2] ? 0 : tracer_call(thread, SYSCALL(SYS_lseek, from, 0, SEEK_CUR));
  if (args[2] && READ(thread, args[2], start) < 0) return -EFAULT;
  size_t *sent = &thread->call.pieces_sent;
  long moved = 0;
  for (; *sent < args[3]; *sent += moved, thread->call.done = 0) {
    size_t size = MIN(args[3] - *sent, sizeof((struct scratch *)0)->data);
    moved = tracer_call(thread, SYSCALL(SYS_pread64, from, SCRATCH(thread, data), size, start + *sent));
    if (moved <= 0) break;
    transfer_of_buffer(&piece, to, true, SCRATCH(thread, data), moved);
    moved = move(thread, &piece, false);
    if (moved == WAITING) return WAITING;
    if (moved <= 0) break;
  }
  if (*sent == 0) return moved;
  off_t end = start + (off_t)*sent;
  if (args[2]) WRITE(thread, args[2], end);
  else tracer_call(thread, SYSCALL(SYS_lseek, from, end, SEEK_SET));
  return (long)*sent;
}
