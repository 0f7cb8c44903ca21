#include "file/times.h"

#include <search.h>

#include "time/clock.h"

struct times {
  dev_t device;
  ino_t inode;
  struct timespec accessed, modified, status_changed;
};

static void *known;
static struct timespec real_start;

void times_begin(const struct timespec *real_time) { real_start = *real_time; }

static int compare(const void *left, const void *right) {
  const struct times *a = left, *b = right;
  if (a->device != b->device) return a->device < b->device ? -1 : 1;
  return (a->inode > b->inode) - (a->inode < b->inode);
}

static struct times *find(const struct stat *file) {
  struct times **found = tfind(&(struct times){.device = file->st_dev, .inode = file->st_ino}, &known, compare);
  return found ? *found : NULL;
}

/*
 * A file that is older than the run keeps its real times, since caches such as Python's compare them with stored ones.
 * A newer file seems to date from the node's power-on.
 */
static struct timespec unless_recent(struct timespec time) {
  bool is_older =
      time.tv_sec != real_start.tv_sec ? time.tv_sec < real_start.tv_sec : time.tv_nsec < real_start.tv_nsec;
  return is_older ? time : to_timespec(clock_calendar_at_power_on_ns());
}

/* Reading does not count as an access, as with the mount option noatime. */
void times_describe(struct stat *file) {
  struct times *own = find(file);
  file->st_mtim = own ? own->modified : unless_recent(file->st_mtim);
  file->st_ctim = own ? own->status_changed : unless_recent(file->st_ctim);
  file->st_atim = own ? own->accessed : file->st_mtim;
}

static struct times *find_or_add(const struct stat *file) {
  struct times *own = find(file);
  if (own) return own;
  struct stat before = *file;
  times_describe(&before);
  own = allocate(sizeof *own);
  *own = (struct times){file->st_dev, file->st_ino, before.st_atim, before.st_mtim, before.st_ctim};
  tsearch(own, &known, compare);
  return own;
}

void times_note(const struct stat *file, enum change change) {
  struct times *own = find_or_add(file);
  own->status_changed = to_timespec(clock_calendar_ns());
  if (change >= CHANGED_DATA) own->modified = own->status_changed;
  if (change == CREATED) own->accessed = own->status_changed;
}

void times_set(const struct stat *file, const struct timespec times[2]) {
  struct times *own = find_or_add(file);
  struct timespec *targets[] = {&own->accessed, &own->modified};
  own->status_changed = to_timespec(clock_calendar_ns());
  for (int index = 0; index < 2; index++) {
    if (times[index].tv_nsec == UTIME_OMIT) continue;
    *targets[index] = times[index].tv_nsec == UTIME_NOW ? own->status_changed : times[index];
  }
}
