/* Making sockets, and what every kind of them shares. */
#include "net/socket.h"

#include <fcntl.h>
#include <linux/ioctl.h>
#include <linux/netlink.h>
#include <linux/sockios.h>
#include <sys/ioctl.h>

#include "core/host.h"
#include "core/memory.h"
#include "core/syscalls.h"
#include "core/tracer.h"
#include "core/wait.h"
#include "net/datagram.h"
#include "net/interface.h"
#include "net/loopback.h"
#include "net/options.h"
#include "process/signal.h"

#define TYPE_FLAGS (SOCK_NONBLOCK | SOCK_CLOEXEC)

static long read_socket(struct thread *thread, struct file *file, const struct transfer *transfer) {
  if (transfer->size == 0) return 0;
  return socket_receive(thread, (struct socket *)file, &(struct message){.transfer = transfer});
}

static long write_socket(struct thread *thread, struct file *file, const struct transfer *transfer) {
  return socket_send(thread, (struct socket *)file, &(struct message){.transfer = transfer});
}

static long control(struct thread *thread, struct file *file, unsigned request, uint64_t argument) {
  struct socket *socket = (struct socket *)file;
  switch (request) {
    case FIONREAD:
      return socket->kind == KIND_DATAGRAM ? memory_write_int(thread, argument, datagram_next_size(socket)) : PASS_ON;
    case SIOCOUTQ: return socket->kind == KIND_UNIX ? PASS_ON : memory_write_int(thread, argument, 0);
    case SIOCATMARK: return PASS_ON;
    case FIOASYNC: signals_expect_sigio(); return PASS_ON;
    /* The rest of a socket's own requests are about interfaces and routes. */
    default: return _IOC_TYPE(request) == SOCK_IOC_TYPE ? interface_ioctl(thread, request, argument) : -ENOTTY;
  }
}

/* Closing a TCP socket with a linger of 0 resets the connection. A Unix socket has no reset, so we mark the peer. */
static void reset_peer(const struct socket *socket) {
  FOR_EACH_SOCKET (peer) {
    if (peer->kind != KIND_TCP || !endpoint_equals(&peer->local, &socket->peer) ||
        !endpoint_equals(&peer->peer, &socket->local))
      continue;
    peer->error = ECONNRESET;
    peer->cannot_send = true;
  }
}

static void release(struct file *file) {
  struct socket *socket = (struct socket *)file;
  if (socket->kind == KIND_DATAGRAM) datagram_close(socket);
  else if (socket->is_connected && socket->options.linger.l_onoff && !socket->options.linger.l_linger)
    reset_peer(socket);
}

static const struct file_type SOCKET = {
    .read = read_socket, .write = write_socket, .ioctl = control, .release = release};

struct socket *socket_after(const struct socket *previous) {
  struct file *file = previous ? previous->stand_in.file.next : files;
  while (file && file->type != &SOCKET) file = file->next;
  return (struct socket *)file;
}

int socket_of(const struct thread *thread, int fd, struct socket **socket) {
  struct file *file = NULL;
  int error = file_of_type(thread, fd, &SOCKET, -ENOTSOCK, &file);
  *socket = (struct socket *)file;
  return error;
}

int socket_take_error(struct socket *socket) {
  int error = socket->error;
  socket->error = 0;
  return error;
}

static struct socket *create(enum socket_kind kind, int family, int type) {
  static uint32_t count;
  struct socket *socket = allocate(sizeof *socket);
  *socket = (struct socket){.kind = kind, .family = family, .type = type, .serial = ++count};
  if (family == AF_INET) socket->local.host.s6_addr16[5] = UINT16_MAX;
  options_reset(&socket->options);
  return socket;
}

struct socket *socket_adopt(const struct thread *thread, int fd, enum socket_kind kind, int family, int type) {
  struct stat status;
  if (file_stat(thread, fd, &status) < 0) return NULL;
  struct socket *socket = create(kind, family, type);
  file_add(&socket->stand_in.file, &SOCKET, &status);
  return socket;
}

static long open_datagram(struct thread *thread, int family, int flags) {
  return stand_in_open(thread, &create(KIND_DATAGRAM, family, SOCK_DGRAM)->stand_in, &SOCKET, flags);
}

static long refuse(int family, int type, int error) {
  host_warn("the program opens a socket of family %d and type %d, but it has only TCP, UDP and Unix ones", family,
            type);
  return error;
}

long sys_socket(struct thread *thread, uint64_t *args) {
  int family = (int)args[0], flags = (int)args[1] & TYPE_FLAGS, type = (int)args[1] & ~TYPE_FLAGS,
      protocol = (int)args[2];
  if (family == AF_INET || family == AF_INET6) {
    if (type == SOCK_DGRAM && (protocol == 0 || protocol == IPPROTO_UDP)) return open_datagram(thread, family, flags);
    /* Go asks for multipath TCP first. */
    if (type == SOCK_STREAM && protocol != 0 && protocol != IPPROTO_TCP) return -EPROTONOSUPPORT;
    if (type != SOCK_STREAM) return refuse(family, type, -EPROTONOSUPPORT);
    protocol = 0;
  } else if (family == AF_NETLINK && protocol == NETLINK_ROUTE) {
    return open_datagram(thread, family, flags);
  } else if (family != AF_UNIX) {
    return refuse(family, type, -EAFNOSUPPORT);
  }
  long fd = tracer_call(thread, SYSCALL(SYS_socket, AF_UNIX, type | flags, protocol));
  if (fd >= 0) socket_adopt(thread, (int)fd, family == AF_UNIX ? KIND_UNIX : KIND_TCP, family, type);
  return fd;
}

long sys_socketpair(struct thread *thread, uint64_t *args) {
  int fds[2];
  if ((int)args[0] != AF_UNIX) return -EOPNOTSUPP;
  long result = tracer_call(thread, &thread->call.asked);
  if (result < 0 || READ(thread, args[3], fds) < 0) return result;
  for (int end = 0; end < 2; end++) socket_adopt(thread, fds[end], KIND_UNIX, AF_UNIX, (int)args[1] & ~TYPE_FLAGS);
  return 0;
}

/* A call with a time-out is never restarted after a signal. */
static long limit_wait(struct thread *thread, int64_t timeout_ns) {
  wait_limit(thread, timeout_ns ? timeout_ns : FOREVER);
  return timeout_ns ? -EINTR : -ERESTARTSYS;
}

long socket_try(struct thread *thread, const struct syscall *call, enum wait_reason reason, int64_t timeout_ns) {
  long result = wait_in_kernel(thread, call, reason, limit_wait(thread, timeout_ns), -EAGAIN);
  if (result >= 0 || result == -EPIPE) wake_kernel_waits();
  return result;
}

long socket_wait(struct thread *thread, int64_t timeout_ns) {
  long if_signalled = limit_wait(thread, timeout_ns);
  return wait_has_timed_out(thread) ? -EAGAIN : wait_for(thread, WAIT_SOCKET, if_signalled);
}

int name_read(const struct thread *thread, address from, uint64_t size, struct name *name) {
  memset(name, 0, sizeof *name);
  if ((socklen_t)size > sizeof name->room) return -EINVAL;
  name->size = (socklen_t)size;
  return name->size ? memory_read(thread, from, name, name->size) : 0;
}

int name_write(const struct thread *thread, address to, address size_at, const struct name *name) {
  int room;
  if (!to) return 0;
  if (READ(thread, size_at, room) < 0) return -EFAULT;
  if (room < 0) return -EINVAL;
  if (memory_write(thread, to, name, MIN((socklen_t)room, name->size)) < 0) return -EFAULT;
  return memory_write_int(thread, size_at, (int)name->size);
}
