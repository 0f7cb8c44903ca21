/* Socket options. */
#pragma once

#include "net/socket.h"

void options_reset(struct options *options);

/* Returns an option that is stored as a number. */
int option_of(const struct socket *socket, int level, int name);
