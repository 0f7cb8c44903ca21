/* The datagrams of UDP and netlink sockets wait here, since a Unix socket would block the sender after a few. */
#pragma once

#include "net/socket.h"

/* A datagram that finds the receiver's buffer full is lost. */
void datagram_deliver(struct socket *receiver, const struct name *from, const void *bytes, size_t size);

long datagram_receive(struct thread *thread, struct socket *socket, struct message *message);
int datagram_next_size(const struct socket *socket);

/* These set the socket's pending error, and take it, which clears it. */
void datagram_set_error(struct socket *socket, int error);
int datagram_take_error(struct socket *socket);

int datagram_shut_down(struct socket *socket, int how);
void datagram_close(struct socket *socket);
