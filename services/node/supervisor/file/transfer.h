/* One read or write, in whichever form the program made it. */
#pragma once

#include <sys/uio.h>

#include "core/thread.h"

struct transfer {
  int fd;
  bool writes;
  size_t size, count;
  struct iovec parts[IOV_MAX]; /* These point into the program's memory. */
};

void transfer_of_buffer(struct transfer *transfer, int fd, bool writes, address buffer, size_t size);
int transfer_of_vector(const struct thread *thread, struct transfer *transfer, int fd, bool writes, address parts,
                       size_t count);

/* These copy the first `size` bytes from or to the program, and return that size or -EFAULT. */
long transfer_gather(const struct thread *thread, const struct transfer *transfer, void *to, size_t size);
long transfer_scatter(const struct thread *thread, const struct transfer *transfer, const void *from, size_t size);

/* Puts the parts in the scratch area, for readv or sendmsg, and gives their address. */
address transfer_parts(const struct thread *thread, const struct transfer *transfer);

/* One step of a transfer. It returns how many bytes it moved, an error or WAITING. */
typedef long transfer_step(struct thread *thread, const struct transfer *rest, void *context);

/*
 * Takes steps until all is moved, even across waits. If one fails after some bytes have moved, it returns their count.
 */
long transfer_whole(struct thread *thread, const struct transfer *transfer, transfer_step *step, void *context);
