/* Looking at files. */
#include <fcntl.h>
#include <sys/inotify.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

/* musl has statx only since 1.2.5. */
#ifndef STATX_BASIC_STATS
#include <linux/stat.h>
#endif

#include "core/memory.h"
#include "core/syscalls.h"
#include "core/tracer.h"
#include "core/wait.h"
#include "file/file.h"
#include "file/path.h"
#include "file/times.h"
#include "time/clock.h"
#include "tty/tty.h"

static void describe(struct stat *status) {
  struct file *file = file_with(status);
  if (file && file->type->describe) file->type->describe(file, status);
  else if (tty_is_node(status)) tty_describe_node(status);
  times_describe(status);
}

static long stat_into(struct thread *thread, address to) {
  struct stat status;
  long result = tracer_call(thread, &thread->call.asked);
  if (result < 0 || READ(thread, to, status) < 0) return result;
  describe(&status);
  return WRITE(thread, to, status);
}

/* Looking at the device takes time, since the program may be looping until the device is plugged in. */
static int look_up(struct thread *thread, int folder, uint64_t *text, uint64_t flags, struct path *path) {
  int error = path_resolve_argument(thread, folder, text, !(flags & AT_SYMLINK_NOFOLLOW), 0, path);
  if (!error && strcmp(path->seen, tty_path()) == 0) clock_charge(thread, 1);
  return error;
}

long sys_fstat(struct thread *thread, uint64_t *args) { return stat_into(thread, args[1]); }

long sys_newfstatat(struct thread *thread, uint64_t *args) {
  struct path path;
  int error = look_up(thread, (int)args[0], &args[1], args[3], &path);
  return error ? error : stat_into(thread, args[2]);
}

static struct timespec from_statx(struct statx_timestamp time) { return (struct timespec){time.tv_sec, time.tv_nsec}; }

static struct statx_timestamp to_statx(struct timespec time) {
  return (struct statx_timestamp){.tv_sec = time.tv_sec, .tv_nsec = (uint32_t)time.tv_nsec};
}

long sys_statx(struct thread *thread, uint64_t *args) {
  struct path path;
  struct statx full;
  long result = look_up(thread, (int)args[0], &args[1], args[2], &path);
  args[3] |= STATX_BASIC_STATS;
  if (result == 0) result = tracer_call(thread, &thread->call.asked);
  if (result < 0 || READ(thread, args[4], full) < 0) return result;
  struct stat status = {
      .st_dev = makedev(full.stx_dev_major, full.stx_dev_minor),
      .st_rdev = makedev(full.stx_rdev_major, full.stx_rdev_minor),
      .st_ino = full.stx_ino,
      .st_mode = full.stx_mode,
      .st_mtim = from_statx(full.stx_mtime),
      .st_ctim = from_statx(full.stx_ctime),
  };
  describe(&status);
  full.stx_dev_major = major(status.st_dev);
  full.stx_dev_minor = minor(status.st_dev);
  full.stx_rdev_major = major(status.st_rdev);
  full.stx_rdev_minor = minor(status.st_rdev);
  full.stx_ino = status.st_ino;
  full.stx_mode = status.st_mode;
  full.stx_atime = to_statx(status.st_atim);
  full.stx_mtime = to_statx(status.st_mtim);
  full.stx_ctime = to_statx(status.st_ctim);
  /* As on a file system that keeps no time of birth. */
  full.stx_btime = (struct statx_timestamp){0};
  full.stx_mask &= ~STATX_BTIME;
  return WRITE(thread, args[4], full);
}

static long look_at(struct thread *thread, int folder, uint64_t *text, uint64_t flags) {
  struct path path;
  int error = look_up(thread, folder, text, flags, &path);
  if (error) return error;
  return path.is_redirected ? tracer_call(thread, &thread->call.asked) : PASS_ON;
}

long sys_look_at_path(struct thread *thread, uint64_t *args) { return look_at(thread, AT_FDCWD, &args[0], 0); }

long sys_look_at_link(struct thread *thread, uint64_t *args) {
  return look_at(thread, AT_FDCWD, &args[0], AT_SYMLINK_NOFOLLOW);
}

long sys_faccessat(struct thread *thread, uint64_t *args) { return look_at(thread, (int)args[0], &args[1], 0); }
long sys_faccessat2(struct thread *thread, uint64_t *args) { return look_at(thread, (int)args[0], &args[1], args[3]); }

long sys_inotify_add_watch(struct thread *thread, uint64_t *args) {
  return look_at(thread, AT_FDCWD, &args[1], args[2] & IN_DONT_FOLLOW ? AT_SYMLINK_NOFOLLOW : 0);
}

long sys_readlinkat(struct thread *thread, uint64_t *args) {
  struct path path;
  char target[PATH_MAX];
  if ((int)args[3] <= 0) return -EINVAL;
  int error = look_up(thread, (int)args[0], &args[1], AT_SYMLINK_NOFOLLOW, &path);
  if (!error && !path.seen[0]) return PASS_ON;
  if (error || (error = path_read_link(thread, path.seen, target))) return error;
  size_t size = MIN(strlen(target), (unsigned)args[3]);
  return memory_write(thread, args[2], target, size) < 0 ? -EFAULT : (long)size;
}

long sys_getcwd(struct thread *thread, uint64_t *args) {
  struct path path;
  if (path_resolve(thread, AT_FDCWD, ".", true, &path) < 0 || !path.is_redirected) return PASS_ON;
  if (access(path.real, F_OK) < 0) return -errno;
  size_t size = strlen(path.seen) + 1;
  if (size > args[1]) return -ERANGE;
  return memory_write(thread, args[0], path.seen, size) < 0 ? -EFAULT : (long)size;
}
