#include "file/stand-in.h"

#include <fcntl.h>
#include <poll.h>

#include "core/host.h"
#include "core/memory.h"
#include "core/tracer.h"
#include "core/wait.h"

/* This many bytes fill a socket that has the smallest send buffer, so that it no longer polls as writable. */
#define FILLING_BYTES 2048

/* A message of one byte and one descriptor, with its pointers into the memory at `base`. */
struct fd_message {
  struct msghdr message;
  struct iovec part;
  _Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof(int))];
  char byte;
};

static struct sockaddr_un listener_name;
static socklen_t listener_name_size = sizeof listener_name;

static int listener(void) {
  static int fd = -1;
  if (fd >= 0) return fd;
  /* Binding without a name has the kernel choose one. */
  struct sockaddr unnamed = {.sa_family = AF_UNIX};
  fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
  if (fd < 0 || bind(fd, &unnamed, sizeof unnamed.sa_family) < 0 || listen(fd, SOMAXCONN) < 0 ||
      getsockname(fd, (struct sockaddr *)&listener_name, &listener_name_size) < 0) {
    host_fail("the supervisor cannot open a Unix socket: %m");
  }
  return fd;
}

static void pack(struct fd_message *fd_message, address base, int fd) {
  struct cmsghdr header = {.cmsg_len = CMSG_LEN(sizeof fd), .cmsg_level = SOL_SOCKET, .cmsg_type = SCM_RIGHTS};
  *fd_message = (struct fd_message){
      .message = {.msg_iov = (void *)(base + offsetof(struct fd_message, part)),
                  .msg_iovlen = 1,
                  .msg_control = (void *)(base + offsetof(struct fd_message, control)),
                  .msg_controllen = sizeof fd_message->control},
      .part = {(void *)(base + offsetof(struct fd_message, byte)), 1},
  };
  memcpy(fd_message->control, &header, sizeof header);
  memcpy(fd_message->control + CMSG_LEN(0), &fd, sizeof fd);
}

/* Any process of this machine could have connected to the listener, so other connections are closed. */
static int accept_from(const struct process *process) {
  for (;;) {
    struct ucred peer = {0};
    int fd = accept4(listener(), NULL, NULL, SOCK_CLOEXEC | SOCK_NONBLOCK);
    if (fd < 0) return -1;
    getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &peer, &(socklen_t){sizeof peer});
    if (peer.pid == process->pid) return fd;
    close(fd);
  }
}

static int receive_descriptor(int from) {
  struct fd_message fd_message;
  int fd;
  pack(&fd_message, (address)&fd_message, -1);
  if (recvmsg(from, &fd_message.message, MSG_CMSG_CLOEXEC) != 1) return -1;
  memcpy(&fd, fd_message.control + CMSG_LEN(0), sizeof fd);
  return fd;
}

/*
 * We need both ends of the socket. So the thread connects to us, and sends its own end over that same connection.
 * pidfd_getfd would be simpler, but containers forbid it.
 */
long stand_in_open(struct thread *thread, struct stand_in *own, const struct file_type *type, int flags) {
  struct fd_message fd_message;
  struct stat status;
  listener();
  long fd = tracer_call(thread, SYSCALL(SYS_socket, AF_UNIX, SOCK_STREAM | (flags & (O_NONBLOCK | O_CLOEXEC)), 0));
  if (fd < 0) {
    free(own);
    return fd;
  }
  pack(&fd_message, SCRATCH(thread, data), (int)fd);
  WRITE(thread, SCRATCH(thread, data), fd_message);
  WRITE(thread, SCRATCH(thread, name), listener_name);
  tracer_try(thread, SYSCALL(SYS_connect, fd, SCRATCH(thread, name), listener_name_size));
  tracer_try(thread, SYSCALL(SYS_sendmsg, fd, SCRATCH(thread, data), MSG_NOSIGNAL));
  own->far = accept_from(thread->process);
  own->near = receive_descriptor(own->far);
  if (fstat(own->near, &status) < 0) {
    close(own->far);
    tracer_call(thread, SYSCALL(SYS_close, fd));
    free(own);
    return -ENFILE;
  }
  setsockopt(own->near, SOL_SOCKET, SO_SNDBUF, &(int){0}, sizeof(int));
  own->ready = POLLOUT;
  file_add(&own->file, type, &status);
  own->file.is_stand_in = true;
  return fd;
}

void stand_in_close(struct stand_in *own) {
  close(own->near);
  if (own->far >= 0) close(own->far);
}

static void drain(int fd) {
  char bytes[2 * FILLING_BYTES];
  recv(fd, bytes, sizeof bytes, MSG_DONTWAIT);
}

void stand_in_set_ready(struct stand_in *own, short events, bool new_input) {
  static const char FILLING[FILLING_BYTES];
  if (own->far < 0) return;
  short had = new_input && (events & POLLIN) ? own->ready & ~POLLIN : own->ready, gained = events & ~had;
  if ((own->ready & POLLIN) && !(events & had & POLLIN)) drain(own->near);
  if (gained & POLLIN) send(own->far, "", 1, MSG_DONTWAIT);
  if (had & ~events & POLLOUT) send(own->near, FILLING, sizeof FILLING, MSG_DONTWAIT);
  if (gained & POLLOUT) drain(own->far);
  own->ready = events;
  if (gained) wake_kernel_waits();
}

/* We close the far end with a byte unread, which makes the program's end report an error as well as a hang-up. */
void stand_in_hang_up(struct stand_in *own) {
  if (own->far < 0) return;
  send(own->near, "", 1, MSG_DONTWAIT);
  close(own->far);
  own->far = -1;
  wake_kernel_waits();
}

int stand_in_poll(const struct thread *thread, int fd) {
  const struct stand_in *own = (const struct stand_in *)file_of(thread, fd);
  if (!own || !own->file.is_stand_in || own->far < 0) return -1;
  return own->ready | (own->ready & POLLIN ? POLLRDNORM : 0) | (own->ready & POLLOUT ? POLLWRNORM : 0);
}

bool stand_in_blocks(const struct stand_in *own) { return !(fcntl(own->near, F_GETFL) & O_NONBLOCK); }
