/* Follows a path as the program sees it, through the overlay and its own view of /proc. */
#pragma once

#include "core/thread.h"

struct path {
  char seen[PATH_MAX]; /* Absolute, with no links in it. Empty if the call names no path but a descriptor. */
  char real[PATH_MAX];
  bool is_redirected; /* The kernel would not find it by the program's own words. */
};

/* `follow` says whether a link at the very end is followed. A path that names nothing is no error here. */
int path_resolve(const struct thread *thread, int folder, const char *text, bool follow, struct path *path);

/* The same for an argument of the thread's call, which is pointed at the real path if need be. `slot` is 0 or 1. */
int path_resolve_argument(struct thread *thread, int folder, uint64_t *argument, bool follow, int slot,
                          struct path *path);

/* What the link at that path holds, as the program should see it. */
int path_read_link(const struct thread *thread, const char *seen, char target[PATH_MAX]);

/* What a descriptor, or AT_FDCWD, is open on. */
int path_of_descriptor(const struct thread *thread, int fd, char seen[PATH_MAX]);
