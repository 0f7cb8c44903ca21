/* The times of files. We remember when the program changed each one, and leave the real times alone. */
#pragma once

#include <sys/stat.h>

#include "core/base.h"

enum change { CHANGED_STATUS, CHANGED_DATA, CREATED };

/* A real time from this one on can only have come from the run. */
void times_begin(const struct timespec *real_time);

void times_note(const struct stat *file, enum change change);

/* `times` are as for utimensat, and `file` is as it was before that. */
void times_set(const struct stat *file, const struct timespec times[2]);

/* Puts in the times that the program should see. */
void times_describe(struct stat *file);
