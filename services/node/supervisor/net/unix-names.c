#include "net/unix-names.h"

#include <fcntl.h>
#include <libgen.h>

#include "core/host.h"
#include "file/disk.h"
#include "file/overlay.h"

#define UNNAMED_SIZE offsetof(struct sockaddr_un, sun_path)

/* Every name that has been bound. They are kept, since a peer may ask for one after its socket has gone. */
static struct binding {
  struct name name;
  dev_t device;
  ino_t inode;
} * bindings;
static uint32_t count;

static bool is_abstract(const struct name *name) { return name->local.sun_path[0] == '\0'; }

static bool is_valid(const struct name *name) {
  return name->size >= UNNAMED_SIZE && name->size <= sizeof name->local && name->any.sa_family == AF_UNIX;
}

/* These two return an index in `bindings`, or `count` if there is no match. */
static uint32_t find_abstract(const struct name *name) {
  uint32_t index = 0;
  while (index < count &&
         !(bindings[index].name.size == name->size && !memcmp(&bindings[index].name, name, name->size))) {
    index++;
  }
  return index;
}

static uint32_t find_file(const struct stat *status) {
  uint32_t index = 0;
  while (index < count && (bindings[index].inode != status->st_ino || bindings[index].device != status->st_dev))
    index++;
  return index;
}

static int make_file(const struct thread *thread, const struct name *name, struct stat *status) {
  struct path path;
  char folder[PATH_MAX];
  int error = path_resolve(thread, AT_FDCWD, name->local.sun_path, false, &path);
  if (error) return error;
  if (lstat(path.real, status) == 0) return -EADDRINUSE;
  if (access(dirname(strcpy(folder, path.real)), W_OK) < 0) return -errno;
  error = overlay_add_socket(path.seen, status);
  if (error) return error;
  disk_note_change(status, CREATED);
  /* The kernel may have reused the inode of a socket file that was removed, so that file's binding is forgotten. */
  if (find_file(status) < count) bindings[find_file(status)].inode = 0;
  return 0;
}

long unix_bind(struct thread *thread, int fd, const struct name *given) {
  struct stat status = {0};
  struct name name = *given;
  if (!is_valid(&name)) return -EINVAL;
  if (name.size == UNNAMED_SIZE) {
    text_format(name.local.sun_path + 1, sizeof name.local.sun_path - 1, "%05x", count);
    name.size += 1 + strlen(name.local.sun_path + 1);
  } else if (!is_abstract(&name)) {
    int error = make_file(thread, &name, &status);
    if (error) return error;
    name.size = UNNAMED_SIZE + strlen(name.local.sun_path) + 1;
  }
  struct alias alias = alias_of(false, is_abstract(&name) ? find_abstract(&name) : count);
  if (alias.number == count) {
    bindings = reallocate(bindings, ++count * sizeof *bindings);
    bindings[alias.number] = (struct binding){name, status.st_dev, status.st_ino};
  }
  return alias_bind(thread, fd, &alias);
}

int unix_find(const struct thread *thread, const struct name *name, struct alias *alias) {
  struct path path;
  struct stat status;
  if (!is_valid(name) || name->size == UNNAMED_SIZE) return -EINVAL;
  if (is_abstract(name)) {
    *alias = alias_of(false, find_abstract(name));
    return alias->number < count ? 0 : -ECONNREFUSED;
  }
  int error = path_resolve(thread, AT_FDCWD, name->local.sun_path, true, &path);
  if (error) return error;
  if (stat(path.real, &status) < 0) return -errno;
  *alias = alias_of(false, find_file(&status));
  if (alias->number < count) return 0;
  if (S_ISSOCK(status.st_mode))
    host_warn("the program connects to %s, which is not its own, so that failed", path.seen);
  return -ECONNREFUSED;
}

struct name unix_collect_name(const struct thread *thread) {
  struct alias alias;
  if (alias_collect(thread, &alias) && !alias.is_tcp && alias.number < count) return bindings[alias.number].name;
  return (struct name){.local.sun_family = AF_UNIX, .size = UNNAMED_SIZE};
}
