/* What the program's changes to files mean: to its disk, to their times, and to other runs. */
#pragma once

#include "file/path.h"
#include "file/times.h"

/* While this is set, the files on the node's disk give EIO. They can still be listed and looked at. */
void disk_set_failing(bool failing);
bool disk_fails_path(const struct path *path);
bool disk_fails_descriptor(const struct thread *thread, int fd);

void disk_note_change(const struct stat *file, enum change change);

/* The program may change this file. If other runs would see that, the host is told. */
void disk_note_shared(const struct path *path);

/* Both of those. */
void disk_note_change_at(const struct path *path, enum change change);

/* The path has been made or removed, which changes its folder. */
void disk_note_entry(const struct path *path);
