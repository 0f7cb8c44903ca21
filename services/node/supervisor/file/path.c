#include "file/path.h"

#include <fcntl.h>
#include <stdio.h>

#include "core/memory.h"
#include "file/file.h"
#include "file/overlay.h"
#include "file/proc.h"
#include "tty/tty.h"

#define MAX_LINKS 40

static bool locate(const char *seen, char real[PATH_MAX]) {
  return proc_locate(seen, real) || overlay_locate(seen, real);
}

static int read_real_link(const char *real, char target[PATH_MAX]) {
  char text[PATH_MAX];
  struct stat status;
  ssize_t length = readlink(real, text, sizeof text - 1);
  if (length < 0) return -errno;
  text[length] = '\0';
  bool may_be_device = strncmp(text, "socket:", strlen("socket:")) == 0 && stat(real, &status) == 0;
  if (may_be_device && tty_opening(file_with(&status))) strcpy(target, tty_path());
  else if (!proc_unlocate(text, target)) strcpy(target, overlay_unplace(text));
  return 0;
}

int path_read_link(const struct thread *thread, const char *seen, char target[PATH_MAX]) {
  char real[PATH_MAX];
  if (proc_read_self_link(thread, seen, target)) return 0;
  locate(seen, real);
  return read_real_link(real, target);
}

int path_of_descriptor(const struct thread *thread, int fd, char seen[PATH_MAX]) {
  pid_t tid = thread->tid;
  const char *real = fd == AT_FDCWD ? SHORT_PATH("/proc/%d/cwd", tid) : SHORT_PATH("/proc/%d/fd/%d", tid, fd);
  return read_real_link(real, seen) < 0 ? -EBADF : 0;
}

/* While a path is followed, the root is the empty string. */
static void go_up(char *seen) {
  char *slash = strrchr(seen, '/');
  if (slash) *slash = '\0';
}

static bool append(char *seen, const char *separator, const char *text, size_t length) {
  size_t end = strlen(seen);
  return text_format(seen + end, PATH_MAX - end, "%s%.*s", separator, (int)length, text);
}

/* A link such as /proc/PID/fd/N leads to an open file even if that has no name, so only the kernel can follow it. */
static bool is_for_kernel(const char *seen, const char *target, bool is_last) {
  if (!proc_is_of_process(seen) || strcmp(target, tty_path()) == 0) return false;
  return is_last || target[0] != '/';
}

static int walk(const struct thread *thread, char pending[PATH_MAX], bool follow, struct path *path) {
  char target[PATH_MAX];
  const char *rest = pending;
  for (int links = 0;;) {
    const char *name = rest + strspn(rest, "/");
    size_t length = strcspn(name, "/");
    if (length == 0) break;
    rest = name + length;
    if (length == 2 && strncmp(name, "..", 2) == 0) go_up(path->seen);
    if (length <= 2 && strncmp(name, "..", length) == 0) continue;
    if (!append(path->seen, "/", name, length)) return -ENAMETOOLONG;
    path->is_redirected |= locate(path->seen, path->real);
    if (!*rest && !follow) break;
    int error = path_read_link(thread, path->seen, target);
    if (error == -EINVAL) continue;
    /* After an error we stop following the path, and leave the kernel to report the error. */
    if (error || is_for_kernel(path->seen, target, !*rest)) break;
    if (++links > MAX_LINKS) return -ELOOP;
    if (!append(target, "", rest, strlen(rest))) return -ENAMETOOLONG;
    if (target[0] == '/') path->seen[0] = '\0';
    else go_up(path->seen);
    rest = strcpy(pending, target);
  }
  if (!path->seen[0]) rest = "/";
  return append(path->seen, "", rest, strlen(rest)) ? 0 : -ENAMETOOLONG;
}

int path_resolve(const struct thread *thread, int folder, const char *text, bool follow, struct path *path) {
  char pending[PATH_MAX];
  path->seen[0] = path->real[0] = '\0';
  path->is_redirected = false;
  if (!text[0]) return 0;
  if (text[0] != '/') {
    if (path_of_descriptor(thread, folder, path->seen) < 0) return -EBADF;
    if (path->seen[0] != '/') return -ENOTDIR;
    path->is_redirected = locate(path->seen, path->real);
    if (!path->seen[1]) path->seen[0] = '\0';
  }
  int error = walk(thread, strcpy(pending, text), follow, path);
  if (error) return error;
  path->is_redirected |= locate(path->seen, path->real);
  return strlen(path->real) < PATH_MAX - 1 ? 0 : -ENAMETOOLONG;
}

int path_resolve_argument(struct thread *thread, int folder, uint64_t *argument, bool follow, int slot,
                          struct path *path) {
  char text[PATH_MAX] = "";
  int error = *argument ? memory_read_path(thread, *argument, text) : 0;
  if (!error) error = path_resolve(thread, folder, text, follow, path);
  if (error || !path->is_redirected) return error;
  *argument = SCRATCH(thread, paths) + slot * PATH_MAX;
  return memory_write(thread, *argument, path->real, strlen(path->real) + 1);
}
