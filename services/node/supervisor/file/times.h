/* The times of files. We remember when the program changed each one, and leave the real times alone. */
#pragma once

#include <sys/stat.h>

#include "core/base.h"

enum change { CHANGED_STATUS, CHANGED_DATA, CREATED };

/* Sets the real time at which the run began. Later real times differ from run to run, so they are hidden. */
void times_begin(const struct timespec *real_time);

void times_note(const struct stat *file, enum change change);

/* `times` are as for utimensat, and `file` is the file's status from before that call. */
void times_set(const struct stat *file, const struct timespec times[2]);

/* Replaces the times in `file` by those that the program should see. */
void times_describe(struct stat *file);
