/* Making, altering and removing files. */
#include <fcntl.h>

#include "core/memory.h"
#include "core/syscalls.h"
#include "core/tracer.h"
#include "core/wait.h"
#include "file/disk.h"
#include "file/file.h"

static int prepare(struct thread *thread, uint64_t folder, uint64_t *text, bool follow, int slot, struct path *path) {
  int error = path_resolve_argument(thread, (int)folder, text, follow, slot, path);
  return !error && disk_fails_path(path) ? -EIO : error;
}

static long make(struct thread *thread, uint64_t folder, uint64_t *text, enum change change) {
  struct path path;
  long result = prepare(thread, folder, text, false, 0, &path);
  if (result < 0 || (result = tracer_call(thread, &thread->call.asked)) < 0) return result;
  disk_note_change_at(&path, change);
  disk_note_entry(&path);
  return result;
}

long sys_make_file(struct thread *thread, uint64_t *args) { return make(thread, args[0], &args[1], CREATED); }
long sys_symlinkat(struct thread *thread, uint64_t *args) { return make(thread, args[1], &args[2], CREATED); }
long sys_unlinkat(struct thread *thread, uint64_t *args) { return make(thread, args[0], &args[1], CHANGED_STATUS); }

long sys_linkat(struct thread *thread, uint64_t *args) {
  struct path from;
  int error = prepare(thread, args[0], &args[1], args[4] & AT_SYMLINK_FOLLOW, 1, &from);
  return error ? error : make(thread, args[2], &args[3], CHANGED_STATUS);
}

long sys_renameat(struct thread *thread, uint64_t *args) {
  struct path from;
  long result = prepare(thread, args[0], &args[1], false, 1, &from);
  if (result == 0) result = make(thread, args[2], &args[3], CHANGED_STATUS);
  if (result == 0) disk_note_entry(&from);
  return result;
}

/* If the path is empty or null, the call acts on the descriptor `folder` itself. */
static long call_for_file(struct thread *thread, uint64_t folder, uint64_t *text, bool follow, struct stat *before) {
  struct path path;
  int error = prepare(thread, folder, text, follow, 0, &path);
  if (error) return error;
  if (!path.seen[0] && disk_fails_descriptor(thread, (int)folder)) return -EIO;
  memset(before, 0, sizeof *before);
  if (path.seen[0]) fstatat(AT_FDCWD, path.real, before, follow ? 0 : AT_SYMLINK_NOFOLLOW);
  else file_stat(thread, (int)folder, before);
  long result = tracer_call(thread, &thread->call.asked);
  if (result == 0 && path.seen[0]) disk_note_shared(&path);
  return result;
}

static long alter(struct thread *thread, uint64_t folder, uint64_t *text, bool follow, enum change change) {
  struct stat before;
  long result = call_for_file(thread, folder, text, follow, &before);
  if (result == 0) disk_note_change(&before, change);
  return result;
}

long sys_alter_path(struct thread *thread, uint64_t *args) {
  return alter(thread, AT_FDCWD, &args[0], true, CHANGED_STATUS);
}

long sys_alter_link(struct thread *thread, uint64_t *args) {
  return alter(thread, AT_FDCWD, &args[0], false, CHANGED_STATUS);
}

long sys_alter_file(struct thread *thread, uint64_t *args) {
  return alter(thread, args[0], &(uint64_t){0}, true, CHANGED_STATUS);
}

long sys_resize_file(struct thread *thread, uint64_t *args) {
  return alter(thread, args[0], &(uint64_t){0}, true, CHANGED_DATA);
}

long sys_truncate(struct thread *thread, uint64_t *args) {
  return alter(thread, AT_FDCWD, &args[0], true, CHANGED_DATA);
}

long sys_fchmodat(struct thread *thread, uint64_t *args) {
  return alter(thread, args[0], &args[1], true, CHANGED_STATUS);
}

long sys_fchownat(struct thread *thread, uint64_t *args) {
  return alter(thread, args[0], &args[1], !(args[4] & AT_SYMLINK_NOFOLLOW), CHANGED_STATUS);
}

long sys_utimensat(struct thread *thread, uint64_t *args) {
  struct stat before;
  struct timespec times[] = {{.tv_nsec = UTIME_NOW}, {.tv_nsec = UTIME_NOW}};
  if (args[2] && READ(thread, args[2], times) < 0) return -EFAULT;
  long result = call_for_file(thread, args[0], &args[1], !(args[3] & AT_SYMLINK_NOFOLLOW), &before);
  if (result < 0) return result;
  times_set(&before, times);
  wake_kernel_waits();
  return result;
}

/* An emulated power cut loses nothing that was written, so there is no need to wait for the real disk. */
long sys_fsync(struct thread *thread, uint64_t *args) {
  struct stat status;
  if (file_stat(thread, (int)args[0], &status) < 0) return -EBADF;
  if (disk_fails_descriptor(thread, (int)args[0])) return -EIO;
  return S_ISREG(status.st_mode) || S_ISDIR(status.st_mode) ? 0 : PASS_ON;
}
