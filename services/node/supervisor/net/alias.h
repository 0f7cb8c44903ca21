/*
 * An alias is the abstract Unix name to which we really bind one of the program's sockets. It differs from those of
 * every other node, and carries the addresses that the program should see.
 */
#pragma once

#include "net/socket.h"

struct alias {
  sa_family_t family;
  char abstract; /* Always 0. */
  char is_tcp;
  uint32_t number; /* A TCP socket's serial, or the index of a Unix name in unix-names.c. */
  uint64_t node;
  struct endpoint from, to; /* The two ends of a TCP connection. */
};

struct alias alias_of(bool is_tcp, uint32_t number);

/* Copies the alias to the scratch area's `name`, and returns that address. */
address alias_place(const struct thread *thread, const struct alias *alias);

long alias_bind(struct thread *thread, int fd, const struct alias *alias);

/* Prepares the scratch area's name and its size for a call that fills them in. */
void alias_expect(const struct thread *thread);

/* Reads the name that such a call has filled in. Returns whether it is an alias of this node. */
bool alias_collect(const struct thread *thread, struct alias *alias);
