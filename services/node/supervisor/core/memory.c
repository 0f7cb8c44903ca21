#include "core/memory.h"

#include <fcntl.h>

#include "core/host.h"

/*
 * A path is read in pieces of this size, and most need only one. A piece that runs into an unmapped page is cut short.
 */
#define PATH_PIECE 256

void memory_open(struct process *process) {
  if (process->memory >= 0) close(process->memory);
  process->memory = open(SHORT_PATH("/proc/%d/mem", process->pid), O_RDWR | O_CLOEXEC);
  if (process->memory < 0) {
    host_refuse("cannot be supervised, since its memory cannot be opened (%m); its executable must be readable");
  }
}

int memory_read(const struct thread *thread, address from, void *to, size_t size) {
  return size == 0 || pread(thread->process->memory, to, size, (off_t)from) == (ssize_t)size ? 0 : -EFAULT;
}

int memory_write(const struct thread *thread, address to, const void *from, size_t size) {
  return size == 0 || pwrite(thread->process->memory, from, size, (off_t)to) == (ssize_t)size ? 0 : -EFAULT;
}

int memory_write_int(const struct thread *thread, address to, int value) { return WRITE(thread, to, value); }

int memory_read_path(const struct thread *thread, address from, char to[PATH_MAX]) {
  for (size_t done = 0; done < PATH_MAX;) {
    ssize_t got = pread(thread->process->memory, to + done, MIN(PATH_PIECE, PATH_MAX - done), (off_t)(from + done));
    if (got <= 0) return -EFAULT;
    if (memchr(to + done, '\0', got)) return 0;
    done += got;
  }
  return -ENAMETOOLONG;
}
