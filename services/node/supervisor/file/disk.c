#include "file/disk.h"

#include <libgen.h>

#include "core/host.h"
#include "core/wait.h"
#include "file/overlay.h"

#define MAX_SHARED_FILES 32

static bool is_failing;

void disk_set_failing(bool failing) { is_failing = failing; }

bool disk_fails_path(const struct path *path) { return is_failing && is_within(path->seen, DISK_PATH); }

bool disk_fails_descriptor(const struct thread *thread, int fd) {
  char seen[PATH_MAX];
  return is_failing && path_of_descriptor(thread, fd, seen) == 0 && is_within(seen, DISK_PATH);
}

/* Waits are tried again, since another thread may be watching the file with inotify. */
void disk_note_change(const struct stat *file, enum change change) {
  times_note(file, change);
  wake_kernel_waits();
}

void disk_note_shared(const struct path *path) {
  const char *seen = path->seen;
  static char *reported[MAX_SHARED_FILES];
  static size_t count;
  if (count == MAX_SHARED_FILES || overlay_covers(seen) || is_within(seen, "/proc")) return;
  for (size_t index = 0; index < count; index++) {
    if (strcmp(reported[index], seen) == 0) return;
  }
  reported[count++] = strcpy(allocate(strlen(seen) + 1), seen);
  host_send(MESSAGE_SHARED_FILE, 0, seen, strlen(seen));
}

void disk_note_change_at(const struct path *path, enum change change) {
  struct stat status;
  if (lstat(path->real, &status) < 0) return;
  disk_note_change(&status, change);
  disk_note_shared(path);
}

void disk_note_entry(const struct path *path) {
  char copy[PATH_MAX];
  struct stat folder;
  if (stat(dirname(strcpy(copy, path->real)), &folder) == 0) disk_note_change(&folder, CHANGED_DATA);
  disk_note_shared(path);
}
