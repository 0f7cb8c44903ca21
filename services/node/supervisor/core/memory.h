/* The program's memory. It is reached through /proc, since Docker's default profile may forbid process_vm_readv. */
#pragma once

#include <sys/socket.h>
#include <sys/uio.h>
#include <sys/un.h>

#include "core/thread.h"

/*
 * The scratch area, which we map in each of the program's processes. It holds the arguments of the calls that we have a
 * thread make. All the threads of a process share it, so its contents do not last across a wait.
 */
struct scratch {
  char paths[2][PATH_MAX];
  struct iovec parts[IOV_MAX];
  struct msghdr message;
  struct sockaddr_un name;
  socklen_t name_size;
  _Alignas(16) char control[4096];
  char data[16384];
};

#define SCRATCH(thread, field) ((thread)->process->scratch + offsetof(struct scratch, field))

/* Call it for a new process, and after execve. */
void memory_open(struct process *process);

/* These return 0 or -EFAULT. */
int memory_read(const struct thread *thread, address from, void *to, size_t size);
int memory_write(const struct thread *thread, address to, const void *from, size_t size);

/* Reads a string. Returns 0, -EFAULT or -ENAMETOOLONG. */
int memory_read_path(const struct thread *thread, address from, char to[PATH_MAX]);

#define READ(thread, from, variable) memory_read(thread, from, &(variable), sizeof(variable))
#define WRITE(thread, to, variable) memory_write(thread, to, &(variable), sizeof(variable))

/* Writes nothing if the program passed a null pointer. */
#define WRITE_IF_ASKED(thread, to, variable) ((to) ? WRITE(thread, to, variable) : 0)

int memory_write_int(const struct thread *thread, address to, int value);
