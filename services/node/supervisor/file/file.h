/*
 * The open files that we emulate. Each has a real descriptor in the program, so the kernel does the work of dup, fork,
 * execve, poll and epoll. We recognise a file by its inode, and keep no table of descriptors.
 */
#pragma once

#include <sys/stat.h>

#include "core/thread.h"

/* The major number of /dev/null, /dev/zero and their like. */
#define MEMORY_DEVICES 1

struct file;
struct transfer;

/* Any of these may be missing. */
struct file_type {
  long (*read)(struct thread *thread, struct file *file, const struct transfer *transfer);
  long (*write)(struct thread *thread, struct file *file, const struct transfer *transfer);
  long (*ioctl)(struct thread *thread, struct file *file, unsigned request, uint64_t argument);
  /* Alters what fstat says of the real descriptor. */
  void (*describe)(const struct file *file, struct stat *status);
  /* Called when the last descriptor has been closed. A file whose type lacks it is never freed. */
  void (*release)(struct file *file);
};

/* This is the first member of a larger allocated structure, which is freed after `release`. */
struct file {
  struct file *next;
  const struct file_type *type;
  dev_t device;
  ino_t inode;
  int in_flight; /* How often it has been sent through a socket and not yet received. */
  bool held, is_stand_in;
};

extern struct file *files;

#define FOR_EACH_FILE(each) for (struct file *each = files; each; each = each->next)

void file_add(struct file *file, const struct file_type *type, const struct stat *status);

/* Like fstat on the program's real descriptor. Returns 0 or -EBADF. */
int file_stat(const struct thread *thread, int fd, struct stat *status);

/* These return NULL for a file that we do not emulate. */
struct file *file_with(const struct stat *status);
struct file *file_of(const struct thread *thread, int fd);

/* Finds the file of a descriptor. Returns 0, -EBADF, or `if_other` if the file is not of that type. */
int file_of_type(const struct thread *thread, int fd, const struct file_type *type, int if_other, struct file **file);

/* Sets `held` on each file that some process has open, leaving out one process unless that is NULL. */
void files_mark_held(const struct process *left_out);

/* Call it when the program may have closed a file that we emulate. */
void files_release_closed(void);
