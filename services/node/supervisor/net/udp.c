#include "net/udp.h"

#include "net/datagram.h"
#include "net/loopback.h"

#define LARGEST_DATAGRAM 65507

int udp_connect(struct socket *socket, const struct name *name) {
  struct endpoint from, to;
  if (name->size >= sizeof(sa_family_t) && name->any.sa_family == AF_UNSPEC) {
    socket->is_connected = false;
    return 0;
  }
  int error = loopback_route(socket, name, &from, &to);
  if (error) return error;
  socket->local = from;
  socket->peer = to;
  socket->is_connected = true;
  return 0;
}

long udp_send(struct thread *thread, struct socket *socket, const struct message *message) {
  struct endpoint from = socket->local, to = socket->peer;
  uint8_t bytes[LARGEST_DATAGRAM];
  size_t size = message->transfer->size;
  if (message->name.size == 0 && !socket->is_connected) return -EDESTADDRREQ;
  int error = message->name.size ? loopback_route(socket, &message->name, &from, &to) : 0;
  if (error) return error;
  if (size > LARGEST_DATAGRAM) return -EMSGSIZE;
  if (socket->error) return -datagram_take_error(socket);
  if (socket->cannot_send) return -EPIPE;
  if (transfer_gather(thread, message->transfer, bytes, size) < 0) return -EFAULT;
  struct socket *receiver = loopback_find(KIND_DATAGRAM, &from, &to);
  if (receiver) {
    struct name sender = name_of_endpoint(receiver, &from);
    datagram_deliver(receiver, &sender, bytes, size);
  } else if (socket->is_connected && endpoint_equals(&to, &socket->peer)) {
    datagram_set_error(socket, ECONNREFUSED);
  }
  return (long)size;
}
