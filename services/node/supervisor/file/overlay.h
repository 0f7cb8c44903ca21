/*
 * The program sees this machine's files, except for some paths that we redirect into a folder of the node's own, the
 * overlay. They are its disk, its serial ports, and places where parallel runs would clash. We rewrite the paths in its
 * calls, so no mount namespace is needed.
 */
#pragma once

#include <sys/stat.h>

#include "core/base.h"

/* As in ../../linux/invocation.ts. */
#define DISK_PATH "/multidrop-disk"
#define TEMPORARY_PATH "/multidrop-tmp"

/* The folder must exist. It is removed when the supervisor exits. */
void overlay_create(const char *folder);

/* Redirects one more path into the overlay. */
void overlay_claim(const char *path);

/* These take an absolute path, as the program sees it, with no links in it. */
bool overlay_covers(const char *path);

/* Finds where the path really lies. Returns whether it is redirected. */
bool overlay_locate(const char *path, char real[PATH_MAX]);

/* Finds where the path would lie in the overlay, whether or not it is redirected. */
void overlay_place(const char *path, char real[PATH_MAX]);

/* The reverse of `overlay_place`: returns the part of a real path that the program should see. */
const char *overlay_unplace(const char *real);

/* These make the folders above the path too. */
void overlay_add_file(const char *path, const char *text);
void overlay_add_link(const char *path, const char *target);

/* Claims the path, and makes the file that a Unix socket is bound to. */
int overlay_add_socket(const char *path, struct stat *status);

void overlay_remove(const char *path);
