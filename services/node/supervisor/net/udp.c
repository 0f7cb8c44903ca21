#include "net/udp.h"

#include <poll.h>

#include "core/wait.h"
#include "net/loopback.h"
#include "net/options.h"
#include "time/clock.h"

#define LARGEST_DATAGRAM 65507

/* About what Linux counts against the receive buffer for each datagram, besides its bytes. */
#define OVERHEAD 768

struct datagram {
  struct datagram *next;
  struct endpoint from;
  size_t size;
  uint8_t bytes[];
};

/* An error shows as POLLIN, since a stand-in cannot show POLLERR and recover. */
static void update(struct socket *socket, bool is_news) {
  bool is_readable = socket->datagrams || socket->error || socket->cannot_receive;
  stand_in_set_ready(&socket->stand_in, POLLOUT | (is_readable ? POLLIN : 0), is_news);
}

int udp_take_error(struct socket *socket) {
  int error = socket->error;
  socket->error = 0;
  update(socket, false);
  return error;
}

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

int udp_shut_down(struct socket *socket, int how) {
  socket->cannot_send |= how != SHUT_RD;
  socket->cannot_receive |= how != SHUT_WR;
  update(socket, true);
  return socket->is_connected ? 0 : -ENOTCONN;
}

/* One that finds the buffer full is lost. */
static void deliver(struct socket *receiver, struct datagram *datagram) {
  struct datagram **end = &receiver->datagrams;
  if (receiver->queued_size > (size_t)option_of(receiver, SOL_SOCKET, SO_RCVBUF)) {
    free(datagram);
    return;
  }
  while (*end) end = &(*end)->next;
  *end = datagram;
  receiver->queued_size += OVERHEAD + datagram->size;
  update(receiver, true);
}

long udp_send(struct thread *thread, struct socket *socket, const struct message *message) {
  struct endpoint from = socket->local, to = socket->peer;
  size_t size = message->transfer->size;
  if (message->name.size == 0 && !socket->is_connected) return -EDESTADDRREQ;
  int error = message->name.size ? loopback_route(socket, &message->name, &from, &to) : 0;
  if (error) return error;
  if (size > LARGEST_DATAGRAM) return -EMSGSIZE;
  if (socket->error) return -udp_take_error(socket);
  if (socket->cannot_send) return -EPIPE;
  struct socket *receiver = loopback_find(KIND_UDP, &from, &to);
  if (!receiver) {
    if (socket->is_connected && endpoint_equals(&to, &socket->peer)) socket->error = ECONNREFUSED;
    update(socket, socket->error != 0);
    return (long)size;
  }
  struct datagram *datagram = allocate(sizeof *datagram + size);
  datagram->from = from;
  datagram->size = size;
  long result = transfer_gather(thread, message->transfer, datagram->bytes, size);
  if (result < 0) free(datagram);
  else deliver(receiver, datagram);
  return result;
}

static void drop_first(struct socket *socket) {
  struct datagram *first = socket->datagrams;
  socket->datagrams = first->next;
  socket->queued_size -= OVERHEAD + first->size;
  free(first);
}

long udp_receive(struct thread *thread, struct socket *socket, struct message *message) {
  const struct datagram *first = socket->datagrams;
  message->control_size = 0;
  if (!(message->flags & MSG_ERRQUEUE) && socket->error) return -udp_take_error(socket);
  if (!first || (message->flags & MSG_ERRQUEUE)) {
    clock_charge(thread, 1);
    if ((message->flags & (MSG_DONTWAIT | MSG_ERRQUEUE)) || !stand_in_blocks(&socket->stand_in)) return -EAGAIN;
    return socket->cannot_receive ? 0 : socket_wait(thread, socket->options.receive_timeout_ns);
  }
  long size = transfer_scatter(thread, message->transfer, first->bytes, MIN(first->size, message->transfer->size));
  message->name = name_of_endpoint(socket, &first->from);
  if (first->size > message->transfer->size) message->received_flags = MSG_TRUNC;
  if (size >= 0 && (message->flags & MSG_TRUNC)) size = (long)first->size;
  if (!(message->flags & MSG_PEEK)) drop_first(socket);
  update(socket, false);
  return size;
}

int udp_next_size(const struct socket *socket) { return socket->datagrams ? (int)socket->datagrams->size : 0; }

void udp_close(struct socket *socket) {
  while (socket->datagrams) drop_first(socket);
  stand_in_close(&socket->stand_in);
}
