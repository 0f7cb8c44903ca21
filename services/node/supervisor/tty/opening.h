/* An opening is one open file of the serial port, which several descriptors may share. */
#pragma once

#include "file/stand-in.h"
#include "tty/tty.h"

struct opening {
  struct stand_in stand_in;
  int access_mode;
  int lock_holder; /* A descriptor of ours that holds its locks, or -1. */
  bool is_async, is_hung_up;
};

/* Loops over the openings that have not been hung up. */
#define FOR_EACH_OPENING(each) for (struct opening *each = opening_after(NULL); each; each = opening_after(each))

struct opening *opening_after(const struct opening *previous);

/* Set by TIOCEXCL, after which no one else can open the port. */
extern bool port_is_exclusive;

/* Updates what poll and epoll report for the port. Call it after any change to its input or output queue. */
void openings_update(bool new_input);

void openings_hang_up(void);

/* Sets or clears O_ASYNC. SIGIO goes to the caller's process, unless the file already has an owner. */
void opening_set_async(const struct thread *thread, struct opening *opening, bool is_async);

long opening_read(struct thread *thread, struct file *file, const struct transfer *transfer);
long opening_write(struct thread *thread, struct file *file, const struct transfer *transfer);
long opening_ioctl(struct thread *thread, struct file *file, unsigned request, uint64_t argument);
