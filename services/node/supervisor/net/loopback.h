/* The node's own addresses and ports, for TCP and UDP. It has the loopback interface and no other. */
#pragma once

#include "net/socket.h"

struct name name_of_endpoint(const struct socket *socket, const struct endpoint *endpoint);
bool endpoint_equals(const struct endpoint *left, const struct endpoint *right);

int loopback_bind(struct socket *socket, const struct name *name);

/* Returns the socket a port, unless it has one. */
int loopback_ensure_port(struct socket *socket);

/* Works out both ends of what the socket would send to that name, and gives it a port. */
int loopback_route(struct socket *socket, const struct name *name, struct endpoint *from, struct endpoint *to);

/* Finds the TCP listener or the UDP socket that would get what is sent from `from` to `to`, or returns NULL. */
struct socket *loopback_find(enum socket_kind kind, const struct endpoint *from, const struct endpoint *to);
