/*
 * The program sees this machine's files, but for some paths, which lie in a folder of the node's own: its disk, its
 * serial ports, and places where parallel runs would clash. No namespace is needed, since we rewrite its calls' paths.
 */
#pragma once

#include <sys/stat.h>

#include "core/base.h"

/* As in ../../linux/invocation.ts. */
#define DISK_PATH "/multidrop-disk"
#define TEMPORARY_PATH "/multidrop-tmp"

/* The folder exists, and is removed when the supervisor exits. */
void overlay_create(const char *folder);

/* Makes one more path the node's own. */
void overlay_claim(const char *path);

/* These take an absolute path, as the program sees it, with no links in it. */
bool overlay_covers(const char *path);

/* Gives whether the real path is another. */
bool overlay_locate(const char *path, char real[PATH_MAX]);

/* Where the path would lie if it were the node's own. */
void overlay_place(const char *path, char real[PATH_MAX]);

/* The reverse: gives the end of a real path that the program should see. */
const char *overlay_unplace(const char *real);

/* These make the folders above the path too. */
void overlay_add_file(const char *path, const char *text);
void overlay_add_link(const char *path, const char *target);

/* Claims the path, and makes the file that a Unix socket is bound to. */
int overlay_add_socket(const char *path, struct stat *status);

void overlay_remove(const char *path);
