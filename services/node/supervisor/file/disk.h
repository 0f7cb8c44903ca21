/* Keeps track of the program's changes to files: their times, and whether other runs would see them. */
#pragma once

#include "file/path.h"
#include "file/times.h"

/* While this is set, the files on the node's disk give EIO. They can still be listed and looked at. */
void disk_set_failing(bool failing);
bool disk_fails_path(const struct path *path);
bool disk_fails_descriptor(const struct thread *thread, int fd);

void disk_note_change(const struct stat *file, enum change change);

/* Call it when the program may change this file. The host is told if the file is not the node's own. */
void disk_note_shared(const struct path *path);

/* Calls both `disk_note_change` and `disk_note_shared`. */
void disk_note_change_at(const struct path *path, enum change change);

/* Call it when the path has been made or removed, which changes its folder. */
void disk_note_entry(const struct path *path);
