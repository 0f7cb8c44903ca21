/* Opening a file by its path. */
#include <fcntl.h>
#include <sys/sysmacros.h>

#include "core/host.h"
#include "core/memory.h"
#include "core/syscalls.h"
#include "core/tracer.h"
#include "core/wait.h"
#include "file/disk.h"
#include "file/file.h"
#include "file/named-pipe.h"
#include "file/proc.h"
#include "time/clock.h"
#include "tty/tty.h"

#define CONTROLLING_TERMINAL makedev(5, 0)

static long open_existing(struct thread *thread, const struct path *path, const struct stat *status, int flags) {
  bool is_device = S_ISCHR(status->st_mode) || S_ISBLK(status->st_mode);
  bool is_dev_tty = S_ISCHR(status->st_mode) && status->st_rdev == CONTROLLING_TERMINAL;
  if (tty_is_node(status) || (is_dev_tty && tty_controls(thread->process))) return tty_open(thread, flags);
  if (S_ISFIFO(status->st_mode)) return named_pipe_open(thread, path->real, flags);
  if (S_ISREG(status->st_mode) && disk_fails_path(path)) return -EIO;
  long fd = tracer_call(thread, &thread->call.asked);
  if (fd >= 0) clock_note_opened(path->seen);
  if (fd >= 0 && is_device && major(status->st_rdev) != MEMORY_DEVICES && !is_within(path->seen, "/dev/pts")) {
    host_warn("the program opens %s, a real device, which keeps real time; this run may not repeat", path->seen);
  }
  if (fd >= 0 && S_ISREG(status->st_mode) && (flags & O_ACCMODE) != O_RDONLY) {
    if (flags & O_TRUNC) disk_note_change(status, CHANGED_DATA);
    disk_note_shared(path);
  }
  return fd;
}

static long create(struct thread *thread, const struct path *path, bool is_named) {
  struct stat status;
  if (disk_fails_path(path)) return -EIO;
  long fd = tracer_call(thread, &thread->call.asked);
  if (fd < 0) return fd;
  if (file_stat(thread, (int)fd, &status) == 0) disk_note_change(&status, CREATED);
  if (is_named) disk_note_entry(path);
  return fd;
}

long sys_openat(struct thread *thread, uint64_t *args) {
  struct path path;
  struct stat status;
  int flags = (int)args[2];
  bool is_exclusive = (flags & (O_CREAT | O_EXCL)) == (O_CREAT | O_EXCL);
  bool follow = !(flags & O_NOFOLLOW) && !is_exclusive;
  bool opens_data = !(flags & (O_PATH | O_DIRECTORY)) && !is_exclusive;
  int error = path_resolve_argument(thread, (int)args[0], &args[1], follow, 0, &path);
  if (error) return error;
  if ((flags & O_TMPFILE) == O_TMPFILE) return create(thread, &path, false);
  if (opens_data && proc_substitute(path.seen, path.real)) {
    clock_charge(thread, 1);
    args[1] = SCRATCH(thread, paths);
    memory_write(thread, args[1], path.real, strlen(path.real) + 1);
  }
  if (fstatat(AT_FDCWD, path.real, &status, follow ? 0 : AT_SYMLINK_NOFOLLOW) == 0) {
    return opens_data ? open_existing(thread, &path, &status, flags) : tracer_call(thread, &thread->call.asked);
  }
  if (errno == ENOENT && tty_note_missing_port(thread, path.seen)) return -ENOENT;
  if (flags & O_CREAT) return create(thread, &path, true);
  return path.is_redirected ? tracer_call(thread, &thread->call.asked) : PASS_ON;
}
