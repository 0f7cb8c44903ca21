/* Sending and receiving on the sockets that the kernel carries, which are TCP and Unix ones. */
#include "core/memory.h"
#include "core/tracer.h"
#include "net/control.h"
#include "net/datagram.h"
#include "net/interface.h"
#include "net/options.h"
#include "net/udp.h"
#include "net/unix-names.h"

struct exchange {
  struct socket *socket;
  struct message *message;
};

static struct msghdr header_of(const struct thread *thread, const struct transfer *rest) {
  return (struct msghdr){.msg_iov = (void *)transfer_parts(thread, rest), .msg_iovlen = rest->count};
}

static long send_some(struct thread *thread, const struct transfer *rest, void *context) {
  struct socket *socket = ((struct exchange *)context)->socket;
  const struct message *message = ((struct exchange *)context)->message;
  struct msghdr header = header_of(thread, rest);
  struct alias alias;
  int error = -socket_take_error(socket);
  if (socket->kind == KIND_UNIX && message->name.size > 0 && !(error = unix_find(thread, &message->name, &alias))) {
    header.msg_name = (void *)alias_place(thread, &alias);
    header.msg_namelen = sizeof alias;
  }
  if (!error && socket->kind == KIND_UNIX && message->control_size > 0 && thread->call.done == 0) {
    error = control_prepare(thread, message);
    header.msg_control = (void *)SCRATCH(thread, control);
    header.msg_controllen = message->control_size;
  }
  if (error) return error;
  /* TCP learns that its peer has closed only when it next sends, so the first write after that seems to succeed. */
  bool thinks_peer_open = socket->kind == KIND_TCP && !socket->cannot_send;
  int flags = message->flags | (thinks_peer_open || thread->call.done > 0 ? MSG_NOSIGNAL : 0);
  WRITE(thread, SCRATCH(thread, message), header);
  long size = socket_try(thread, SYSCALL(SYS_sendmsg, rest->fd, SCRATCH(thread, message), flags), WAIT_PEER,
                         socket->options.send_timeout_ns);
  if (size >= 0 && header.msg_control) control_note_sent(thread, message);
  if (size == -ENOTCONN && socket->kind == KIND_TCP) return -EPIPE;
  if (size != -EPIPE || !thinks_peer_open) return size;
  socket->cannot_send = true;
  return (long)MIN(rest->size, (size_t)option_of(socket, SOL_SOCKET, SO_SNDBUF));
}

long socket_send(struct thread *thread, struct socket *socket, struct message *message) {
  if (socket->family == AF_NETLINK) return netlink_send(thread, socket, message);
  if (socket->kind == KIND_DATAGRAM) return udp_send(thread, socket, message);
  return transfer_whole(thread, message->transfer, send_some, &(struct exchange){socket, message});
}

static long receive_some(struct thread *thread, const struct transfer *rest, void *context) {
  struct socket *socket = ((struct exchange *)context)->socket;
  struct message *message = ((struct exchange *)context)->message;
  struct msghdr header = header_of(thread, rest);
  if (socket->kind == KIND_UNIX) {
    header.msg_name = (void *)alias_place(thread, &(struct alias){0});
    header.msg_namelen = sizeof(struct alias);
    header.msg_control = (void *)message->control;
    header.msg_controllen = message->control_size;
  }
  WRITE(thread, SCRATCH(thread, message), header);
  const struct syscall *call = SYSCALL(SYS_recvmsg, rest->fd, SCRATCH(thread, message), message->flags & ~MSG_WAITALL);
  long size = socket_try(thread, call, socket->type == SOCK_DGRAM ? WAIT_SOCKET : WAIT_PEER,
                         socket->options.receive_timeout_ns);
  if (size == 0) size = -socket_take_error(socket);
  socket->cannot_send |= size == -ECONNRESET;
  if (size < 0 || READ(thread, SCRATCH(thread, message), header) < 0) return size;
  if (header.msg_namelen > 0 && socket->kind == KIND_UNIX) message->name = unix_collect_name(thread);
  message->received_flags = header.msg_flags;
  message->control_size = header.msg_controllen;
  if (message->control_size > 0) control_note_received(thread, message);
  return size;
}

long socket_receive(struct thread *thread, struct socket *socket, struct message *message) {
  struct exchange exchange = {socket, message};
  if (socket->kind == KIND_DATAGRAM) return datagram_receive(thread, socket, message);
  if (socket->kind == KIND_TCP && !socket->is_connected) return -ENOTCONN;
  bool wants_all = socket->type == SOCK_STREAM && (message->flags & (MSG_WAITALL | MSG_PEEK)) == MSG_WAITALL;
  if (wants_all) return transfer_whole(thread, message->transfer, receive_some, &exchange);
  return receive_some(thread, message->transfer, &exchange);
}
