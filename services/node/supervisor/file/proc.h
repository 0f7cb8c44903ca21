/* The program's view of /proc, with virtual ids, times and randomness. */
#pragma once

#include "core/thread.h"

/* Whether the path lies within the folder of a process. */
bool proc_is_of_process(const char *path);

/* These put real ids in such a path, or virtual ones. They give whether it had any of the program's. */
bool proc_locate(const char *seen, char real[PATH_MAX]);
bool proc_unlocate(const char *real, char seen[PATH_MAX]);

/* For /proc/self and /proc/thread-self. */
bool proc_read_self_link(const struct thread *thread, const char *seen, char target[PATH_MAX]);

/* Whether the folder lists processes or threads. */
bool proc_lists_ids(const char *seen);

/* If the file would tell real ids, times or randomness, writes the node's own, and changes `real` to its path. */
bool proc_substitute(const char *seen, char real[PATH_MAX]);
