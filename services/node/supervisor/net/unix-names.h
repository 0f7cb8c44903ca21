/* The names of Unix sockets. Each is the node's own, so none clashes with another run's or reaches the machine. */
#pragma once

#include "net/alias.h"

long unix_bind(struct thread *thread, int fd, const struct name *name);

/* Finds the alias of a name that is to be connected or sent to. */
int unix_find(const struct thread *thread, const struct name *name, struct alias *alias);

/*
 * Turns the alias that a call has left in the scratch area into the program's name for it, or into an unnamed address.
 */
struct name unix_collect_name(const struct thread *thread);
