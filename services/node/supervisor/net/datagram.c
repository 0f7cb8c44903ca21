#include "net/datagram.h"

#include <poll.h>

#include "net/options.h"
#include "time/clock.h"

/* About what Linux counts against the receive buffer for each datagram, besides its bytes. */
#define OVERHEAD 768

struct datagram {
  struct datagram *next;
  struct name from;
  size_t size;
  uint8_t bytes[];
};

/* An error shows as POLLIN, since a stand-in can show POLLERR only by hanging up for good. */
static void update(struct socket *socket, bool new_input) {
  bool is_readable = socket->datagrams || socket->error || socket->cannot_receive;
  stand_in_set_ready(&socket->stand_in, POLLOUT | (is_readable ? POLLIN : 0), new_input);
}

int datagram_take_error(struct socket *socket) {
  int error = socket_take_error(socket);
  update(socket, false);
  return error;
}

void datagram_set_error(struct socket *socket, int error) {
  socket->error = error;
  update(socket, true);
}

int datagram_shut_down(struct socket *socket, int how) {
  socket->cannot_send |= how != SHUT_RD;
  socket->cannot_receive |= how != SHUT_WR;
  update(socket, true);
  return socket->is_connected ? 0 : -ENOTCONN;
}

void datagram_deliver(struct socket *receiver, const struct name *from, const void *bytes, size_t size) {
  struct datagram **end = &receiver->datagrams;
  if (receiver->queued_size > (size_t)option_of(receiver, SOL_SOCKET, SO_RCVBUF)) return;
  while (*end) end = &(*end)->next;
  *end = allocate(sizeof **end + size);
  (*end)->from = *from;
  (*end)->size = size;
  memcpy((*end)->bytes, bytes, size);
  receiver->queued_size += OVERHEAD + size;
  update(receiver, true);
}

static void drop_first(struct socket *socket) {
  struct datagram *first = socket->datagrams;
  socket->datagrams = first->next;
  socket->queued_size -= OVERHEAD + first->size;
  free(first);
}

long datagram_receive(struct thread *thread, struct socket *socket, struct message *message) {
  const struct datagram *first = socket->datagrams;
  message->control_size = 0;
  if (!(message->flags & MSG_ERRQUEUE) && socket->error) return -datagram_take_error(socket);
  if (!first || (message->flags & MSG_ERRQUEUE)) {
    clock_charge(thread, 1);
    if ((message->flags & (MSG_DONTWAIT | MSG_ERRQUEUE)) || !stand_in_blocks(&socket->stand_in)) return -EAGAIN;
    return socket->cannot_receive ? 0 : socket_wait(thread, socket->options.receive_timeout_ns);
  }
  long size = transfer_scatter(thread, message->transfer, first->bytes, MIN(first->size, message->transfer->size));
  message->name = first->from;
  if (first->size > message->transfer->size) message->received_flags = MSG_TRUNC;
  if (size >= 0 && (message->flags & MSG_TRUNC)) size = (long)first->size;
  if (!(message->flags & MSG_PEEK)) drop_first(socket);
  update(socket, false);
  return size;
}

int datagram_next_size(const struct socket *socket) { return socket->datagrams ? (int)socket->datagrams->size : 0; }

void datagram_close(struct socket *socket) {
  while (socket->datagrams) drop_first(socket);
  stand_in_close(&socket->stand_in);
}
