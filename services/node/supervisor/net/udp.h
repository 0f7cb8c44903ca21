#pragma once

#include "net/socket.h"

int udp_connect(struct socket *socket, const struct name *name);
long udp_send(struct thread *thread, struct socket *socket, const struct message *message);
