/* The real, abstract name of a socket. It is unlike any other node's, and tells the far end who is calling. */
#pragma once

#include "net/socket.h"

struct alias {
  sa_family_t family;
  char abstract; /* Always 0. */
  char is_tcp;
  uint32_t number; /* A TCP socket's serial, or the place of a Unix name among the node's. */
  uint64_t node;
  struct endpoint from, to; /* Of a TCP connection. */
};

struct alias alias_of(bool is_tcp, uint32_t number);

/* Puts it in the scratch area's name, and gives that address. */
address alias_place(const struct thread *thread, const struct alias *alias);

long alias_bind(struct thread *thread, int fd, const struct alias *alias);

/* Prepares the scratch area's name and its size for a call that fills them in. */
void alias_expect(const struct thread *thread);

/* Reads what such a call has left there. Gives whether it is an alias of this node's. */
bool alias_collect(const struct thread *thread, struct alias *alias);
