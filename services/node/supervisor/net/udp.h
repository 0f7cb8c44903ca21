/* UDP. Its datagrams wait here, since a Unix socket would block the sender after a few. */
#pragma once

#include "net/socket.h"

int udp_connect(struct socket *socket, const struct name *name);
int udp_shut_down(struct socket *socket, int how);
long udp_send(struct thread *thread, struct socket *socket, const struct message *message);
long udp_receive(struct thread *thread, struct socket *socket, struct message *message);

/* Gives the error that is pending, and clears it. */
int udp_take_error(struct socket *socket);

int udp_next_size(const struct socket *socket);
void udp_close(struct socket *socket);
