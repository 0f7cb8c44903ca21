#include "file/transfer.h"

#include "core/memory.h"
#include "core/wait.h"

/* The most that Linux moves in one call. */
#define MAX_SIZE 0x7ffff000

void transfer_of_buffer(struct transfer *transfer, int fd, bool writes, address buffer, size_t size) {
  transfer->fd = fd;
  transfer->writes = writes;
  transfer->size = MIN(size, MAX_SIZE);
  transfer->count = 1;
  transfer->parts[0] = (struct iovec){(void *)buffer, transfer->size};
}

int transfer_of_vector(const struct thread *thread, struct transfer *transfer, int fd, bool writes, address parts,
                       size_t count) {
  transfer_of_buffer(transfer, fd, writes, 0, 0);
  if (count > IOV_MAX) return -EINVAL;
  if (memory_read(thread, parts, transfer->parts, count * sizeof *transfer->parts) < 0) return -EFAULT;
  transfer->count = count;
  for (struct iovec *part = transfer->parts; part < transfer->parts + count; part++) {
    if ((ssize_t)part->iov_len < 0) return -EINVAL;
    part->iov_len = MIN(part->iov_len, MAX_SIZE - transfer->size);
    transfer->size += part->iov_len;
  }
  return 0;
}

/* Leaves out the first bytes. */
static void transfer_skip(struct transfer *transfer, size_t size) {
  transfer->size -= size;
  for (struct iovec *part = transfer->parts; size > 0; part++) {
    size_t skipped = MIN(size, part->iov_len);
    *part = (struct iovec){(void *)((address)part->iov_base + skipped), part->iov_len - skipped};
    size -= skipped;
  }
}

long transfer_gather(const struct thread *thread, const struct transfer *transfer, void *to, size_t size) {
  size_t done = 0;
  for (const struct iovec *part = transfer->parts; done < size; part++) {
    size_t piece = MIN(size - done, part->iov_len);
    if (memory_read(thread, (address)part->iov_base, (char *)to + done, piece) < 0) return -EFAULT;
    done += piece;
  }
  return (long)size;
}

long transfer_scatter(const struct thread *thread, const struct transfer *transfer, const void *from, size_t size) {
  size_t done = 0;
  for (const struct iovec *part = transfer->parts; done < size; part++) {
    size_t piece = MIN(size - done, part->iov_len);
    if (memory_write(thread, (address)part->iov_base, (const char *)from + done, piece) < 0) return -EFAULT;
    done += piece;
  }
  return (long)size;
}

address transfer_parts(const struct thread *thread, const struct transfer *transfer) {
  memory_write(thread, SCRATCH(thread, parts), transfer->parts, transfer->count * sizeof *transfer->parts);
  return SCRATCH(thread, parts);
}

long transfer_whole(struct thread *thread, const struct transfer *transfer, transfer_step *step, void *context) {
  struct transfer rest;
  size_t *done = &thread->call.done;
  memcpy(&rest, transfer, offsetof(struct transfer, parts) + transfer->count * sizeof *transfer->parts);
  /* Another thread may have changed the program's list of parts during a wait. */
  transfer_skip(&rest, MIN(*done, rest.size));
  for (;;) {
    long moved = step(thread, &rest, context);
    if (moved == WAITING) return WAITING;
    if (moved <= 0) return *done > 0 ? (long)*done : moved;
    *done += moved;
    if ((size_t)moved >= rest.size) return (long)*done;
    transfer_skip(&rest, moved);
  }
}
