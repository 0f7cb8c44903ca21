/* Naming sockets, and making and ending connections. */
#include <fcntl.h>

#include "core/memory.h"
#include "core/syscalls.h"
#include "core/tracer.h"
#include "core/wait.h"
#include "net/datagram.h"
#include "net/interface.h"
#include "net/loopback.h"
#include "net/options.h"
#include "net/udp.h"
#include "net/unix-names.h"
#include "time/clock.h"

static int socket_and_name(const struct thread *thread, const uint64_t *args, struct socket **socket,
                           struct name *name) {
  int error = socket_of(thread, (int)args[0], socket);
  return error ? error : name_read(thread, args[1], args[2], name);
}

long sys_bind(struct thread *thread, uint64_t *args) {
  struct socket *socket;
  struct name name;
  int error = socket_and_name(thread, args, &socket, &name);
  if (error) return error;
  if (socket->family == AF_NETLINK) return 0;
  return socket->kind == KIND_UNIX ? unix_bind(thread, (int)args[0], &name) : loopback_bind(socket, &name);
}

/*
 * The program's backlog is ignored. A TCP client retries when the backlog is full, so the largest comes closest to
 * that.
 */
long sys_listen(struct thread *thread, uint64_t *args) {
  struct socket *socket;
  long result = socket_of(thread, (int)args[0], &socket);
  if (result < 0) return result;
  if (socket->kind == KIND_UNIX) return PASS_ON;
  if (socket->kind == KIND_DATAGRAM) return -EOPNOTSUPP;
  if (socket->is_connected) return -EINVAL;
  if (socket->is_listening) return 0;
  struct alias alias = alias_of(true, socket->serial);
  result = loopback_ensure_port(socket);
  if (result < 0) return result;
  struct socket *listener = loopback_find(KIND_TCP, NULL, &socket->local);
  if (listener && !option_of(listener, SOL_SOCKET, SO_REUSEPORT)) return -EADDRINUSE;
  result = alias_bind(thread, (int)args[0], &alias);
  if (result == 0) result = tracer_call(thread, SYSCALL(SYS_listen, args[0], SOMAXCONN));
  socket->is_listening = result == 0;
  return result;
}

static long connect_to_alias(struct thread *thread, int fd, const struct socket *socket, const struct alias *alias) {
  return socket_try(thread, SYSCALL(SYS_connect, fd, alias_place(thread, alias), sizeof *alias), WAIT_PEER,
                    socket->options.send_timeout_ns);
}

/* Even a non-blocking connect fails at once if it is refused, since a Unix socket cannot report POLLERR later. */
static long connect_tcp(struct thread *thread, int fd, struct socket *socket, const struct name *name) {
  struct alias own = alias_of(true, socket->serial);
  if (socket->is_connecting) {
    socket->is_connecting = false;
    return 0;
  }
  if (socket->is_connected || socket->is_listening) return -EISCONN;
  long result = loopback_route(socket, name, &own.from, &own.to);
  if (result < 0) return result;
  const struct socket *listener = loopback_find(KIND_TCP, &own.from, &own.to);
  if (!listener) return -ECONNREFUSED;
  struct alias theirs = alias_of(true, listener->serial);
  alias_bind(thread, fd, &own);
  result = connect_to_alias(thread, fd, socket, &theirs);
  if (result < 0) return result;
  socket->local = own.from;
  socket->peer = own.to;
  socket->is_connected = true;
  socket->is_connecting = tracer_call(thread, SYSCALL(SYS_fcntl, fd, F_GETFL)) & O_NONBLOCK;
  return socket->is_connecting ? -EINPROGRESS : 0;
}

long sys_connect(struct thread *thread, uint64_t *args) {
  struct socket *socket;
  struct name name;
  struct alias alias;
  int fd = (int)args[0], error = socket_and_name(thread, args, &socket, &name);
  if (error) return error;
  /* The call takes time, since the program may be looping until a server starts. */
  clock_charge(thread, 1);
  if (socket->family == AF_NETLINK) return 0;
  if (socket->kind == KIND_DATAGRAM) return udp_connect(socket, &name);
  if (socket->kind == KIND_TCP) return connect_tcp(thread, fd, socket, &name);
  if (name.size >= sizeof(sa_family_t) && name.any.sa_family == AF_UNSPEC) return PASS_ON;
  error = unix_find(thread, &name, &alias);
  return error ? error : connect_to_alias(thread, fd, socket, &alias);
}

static long accept_own(struct thread *thread, const uint64_t *args, int flags) {
  struct socket *listener;
  struct alias caller = {0};
  int error = socket_of(thread, (int)args[0], &listener);
  if (error) return error;
  if (listener->kind == KIND_DATAGRAM) return -EOPNOTSUPP;
  alias_expect(thread);
  const struct syscall *call = SYSCALL(SYS_accept4, args[0], SCRATCH(thread, name), SCRATCH(thread, name_size), flags);
  long fd = socket_try(thread, call, WAIT_SOCKET, listener->options.receive_timeout_ns);
  if (fd < 0) return fd;
  if (listener->kind == KIND_TCP && !alias_collect(thread, &caller)) {
    /* Some other process of the machine has found the alias. */
    tracer_call(thread, SYSCALL(SYS_close, fd));
    return -ECONNABORTED;
  }
  struct socket *socket = socket_adopt(thread, (int)fd, listener->kind, listener->family, listener->type);
  if (!socket) return fd;
  if (socket->kind == KIND_TCP) socket->options = listener->options;
  socket->local = caller.to;
  socket->peer = caller.from;
  socket->is_connected = true;
  struct name name = socket->kind == KIND_TCP ? name_of_endpoint(socket, &socket->peer) : unix_collect_name(thread);
  error = name_write(thread, args[1], args[2], &name);
  return error ? error : fd;
}

long sys_accept(struct thread *thread, uint64_t *args) { return accept_own(thread, args, 0); }
long sys_accept4(struct thread *thread, uint64_t *args) { return accept_own(thread, args, (int)args[3]); }

long sys_shutdown(struct thread *thread, uint64_t *args) {
  struct socket *socket;
  int how = (int)args[1], error = socket_of(thread, (int)args[0], &socket);
  if (error) return error;
  if (how < SHUT_RD || how > SHUT_RDWR) return -EINVAL;
  if (socket->kind == KIND_DATAGRAM) return datagram_shut_down(socket, how);
  if (socket->kind == KIND_TCP && !socket->is_connected && !socket->is_listening) return -ENOTCONN;
  socket->cannot_send |= how != SHUT_RD;
  socket->is_listening &= how == SHUT_WR;
  return sys_waking(thread, args);
}

static long give_name(struct thread *thread, const uint64_t *args, bool of_peer) {
  struct socket *socket;
  struct name name;
  long result = socket_of(thread, (int)args[0], &socket);
  if (result < 0) return result;
  if (socket->kind == KIND_UNIX) {
    alias_expect(thread);
    result = tracer_call(
        thread, SYSCALL(thread->call.asked.number, args[0], SCRATCH(thread, name), SCRATCH(thread, name_size)));
    name = unix_collect_name(thread);
  } else if (socket->family == AF_NETLINK) {
    name = netlink_name(of_peer ? 0 : socket->serial);
  } else {
    result = of_peer && (!socket->is_connected || socket->error == ECONNRESET) ? -ENOTCONN : 0;
    name = name_of_endpoint(socket, of_peer ? &socket->peer : &socket->local);
  }
  if (result < 0) return result;
  return args[1] ? name_write(thread, args[1], args[2], &name) : -EFAULT;
}

long sys_getsockname(struct thread *thread, uint64_t *args) { return give_name(thread, args, false); }
long sys_getpeername(struct thread *thread, uint64_t *args) { return give_name(thread, args, true); }
