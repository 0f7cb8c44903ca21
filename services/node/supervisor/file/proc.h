/* The program's view of /proc, with virtual ids, times and randomness. */
#pragma once

#include "core/thread.h"

/* Whether the path lies within the folder of a process. */
bool proc_is_of_process(const char *path);

/* These turn the ids in such a path from virtual to real, and back. They return whether the id was the program's. */
bool proc_locate(const char *seen, char real[PATH_MAX]);
bool proc_unlocate(const char *real, char seen[PATH_MAX]);

/* Reads the link /proc/self or /proc/thread-self. Returns false for any other path. */
bool proc_read_self_link(const struct thread *thread, const char *seen, char target[PATH_MAX]);

/* Whether the folder lists processes or threads. */
bool proc_lists_ids(const char *seen);

/* If the file would reveal real ids, times or randomness, this writes a substitute and changes `real` to its path. */
bool proc_substitute(const char *seen, char real[PATH_MAX]);
