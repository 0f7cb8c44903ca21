/*
 * A stand-in is the real descriptor that the program gets for a file that we emulate. It is one end of a Unix socket.
 * We hold both ends, so we can make it readable or writable for poll and epoll. The file's data never passes through
 * it.
 */
#pragma once

#include "file/file.h"

struct stand_in {
  struct file file;
  int near, far; /* `near` is our copy of the program's end. `far` is the other, or -1 after a hang-up. */
  short ready;
};

/*
 * Returns the program's new descriptor. `own` begins an allocated structure, which is freed if this fails. Of the
 * flags, only O_NONBLOCK and O_CLOEXEC count.
 */
long stand_in_open(struct thread *thread, struct stand_in *own, const struct file_type *type, int flags);
void stand_in_close(struct stand_in *own);

/* `events` are POLLIN and POLLOUT. With `new_input`, an edge-triggered epoll fires even if it was readable before. */
void stand_in_set_ready(struct stand_in *own, short events, bool new_input);

/* From now on it polls as readable, writable, failed and hung up. */
void stand_in_hang_up(struct stand_in *own);

/* The events that poll would find, or -1 unless the descriptor is a stand-in that has not hung up. */
int stand_in_poll(const struct thread *thread, int fd);

/* Whether the program's descriptor is in blocking mode. */
bool stand_in_blocks(const struct stand_in *own);
