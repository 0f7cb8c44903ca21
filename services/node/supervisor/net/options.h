/* Socket options. */
#pragma once

#include "net/socket.h"

void options_reset(struct options *options);

/* For an option that is kept as a number. */
int option_of(const struct socket *socket, int level, int name);
