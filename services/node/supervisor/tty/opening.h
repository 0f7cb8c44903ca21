/* The open files of the port. */
#pragma once

#include "file/stand-in.h"
#include "tty/tty.h"

struct opening {
  struct stand_in stand_in;
  int access_mode;
  int lock_holder; /* A descriptor of ours that holds its locks, or -1. */
  bool is_async, is_hung_up;
};

/* Those that have not been hung up. */
#define FOR_EACH_OPENING(each) for (struct opening *each = opening_after(NULL); each; each = opening_after(each))

struct opening *opening_after(const struct opening *previous);

/* TIOCEXCL. */
extern bool port_is_exclusive;

/* Makes poll and epoll tell the truth. Call it after anything that may have changed what they should report. */
void openings_update(bool new_input);

void openings_hang_up(void);

/* For O_ASYNC. Unless the file has an owner, the caller's process gets the signals. */
void opening_set_async(const struct thread *thread, struct opening *opening, bool is_async);

long opening_read(struct thread *thread, struct file *file, const struct transfer *transfer);
long opening_write(struct thread *thread, struct file *file, const struct transfer *transfer);
long opening_ioctl(struct thread *thread, struct file *file, unsigned request, uint64_t argument);
