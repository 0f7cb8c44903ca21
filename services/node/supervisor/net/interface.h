/* The node's one network interface, `lo`, as netlink and the SIOCGIF requests describe it. */
#pragma once

#include "net/socket.h"

/* Takes a request, and at once queues the datagrams that answer it. */
long netlink_send(struct thread *thread, struct socket *socket, const struct message *message);
struct name netlink_name(uint32_t port);

long interface_ioctl(struct thread *thread, unsigned request, address argument);
