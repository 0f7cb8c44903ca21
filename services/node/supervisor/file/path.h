/* Follows a path as the program sees it, through the overlay and its own view of /proc. */
#pragma once

#include "core/thread.h"

struct path {
  char seen[PATH_MAX]; /* Absolute, with no links in it. Empty if the call names no path but a descriptor. */
  char real[PATH_MAX];
  bool is_redirected; /* The kernel must be given `real`, and not the path that the program gave. */
};

/* `follow` says whether a link at the very end is followed. A path that names nothing is no error here. */
int path_resolve(const struct thread *thread, int folder, const char *text, bool follow, struct path *path);

/*
 * Resolves a path that is an argument of the thread's call. If the path is redirected, the argument is changed to point
 * at the real one, in the scratch area. A call with two paths uses a `slot` of 0 for one and 1 for the other.
 */
int path_resolve_argument(struct thread *thread, int folder, uint64_t *argument, bool follow, int slot,
                          struct path *path);

/* Reads the link at that path, as the program should see it. */
int path_read_link(const struct thread *thread, const char *seen, char target[PATH_MAX]);

/* Finds the path that a descriptor, or AT_FDCWD, is open on. */
int path_of_descriptor(const struct thread *thread, int fd, char seen[PATH_MAX]);
