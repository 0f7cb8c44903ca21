/*
 * The node's sockets. None is on the machine's network. A Unix or TCP socket is carried by a real Unix socket, bound to
 * a name that alias.h describes. UDP and netlink sockets are emulated wholly, behind stand-ins.
 */
#pragma once

#include <netinet/in.h>
#include <sys/un.h>

#include "file/stand-in.h"
#include "file/transfer.h"

/* A Unix socket is KIND_UNIX even if it carries datagrams. KIND_DATAGRAM is UDP or netlink. */
enum socket_kind { KIND_UNIX, KIND_TCP, KIND_DATAGRAM };

/* An IPv4 host is held as an IPv4-mapped IPv6 address. A port of 0 means that there is none yet. */
struct endpoint {
  struct in6_addr host;
  uint32_t port; /* Wider than need be, so that the structure has no padding. */
};

/* An address as a program gives or gets it. */
struct name {
  union {
    struct sockaddr any;
    struct sockaddr_in v4;
    struct sockaddr_in6 v6;
    struct sockaddr_un local;
    struct sockaddr_storage room;
  };
  socklen_t size;
};

#define MAX_OPTIONS 48

/* A socket's options. An accepted socket inherits them from its listener. */
struct options {
  int64_t receive_timeout_ns, send_timeout_ns; /* 0 means no time-out. */
  struct linger linger;
  int values[MAX_OPTIONS];
};

struct datagram;

struct socket {
  struct stand_in stand_in; /* Other kinds than KIND_DATAGRAM use only its `file`. */
  enum socket_kind kind;
  int family, type;
  uint32_t serial;
  struct options options;
  struct endpoint local, peer;
  bool is_listening, is_connected;
  bool is_connecting; /* It has connected, but the program was told EINPROGRESS. */
  bool cannot_send;   /* It has been shut down, or has learnt that its peer is gone. */
  bool cannot_receive;
  int error; /* A pending error that the kernel does not know of. */
  struct datagram *datagrams;
  size_t queued_size;
};

/* What is sent or received in one call. */
struct message {
  const struct transfer *transfer;
  int flags;
  struct name name; /* Its size is 0 if there is none. */
  address control;
  size_t control_size;
  int received_flags;
};

#define FOR_EACH_SOCKET(each) for (struct socket *each = socket_after(NULL); each; each = socket_after(each))

struct socket *socket_after(const struct socket *previous);

/* Returns 0, -EBADF or -ENOTSOCK. */
int socket_of(const struct thread *thread, int fd, struct socket **socket);

/* Returns the error that is pending, and clears it. */
int socket_take_error(struct socket *socket);

/* Makes the record of a real socket that the thread has just got. Returns NULL if the thread has ended. */
struct socket *socket_adopt(const struct thread *thread, int fd, enum socket_kind kind, int family, int type);

/* Makes a call that may block, under the socket's time-out. */
long socket_try(struct thread *thread, const struct syscall *call, enum wait_reason reason, int64_t timeout_ns);

/* Waits under a time-out, for a socket that the kernel does not carry. */
long socket_wait(struct thread *thread, int64_t timeout_ns);

long socket_send(struct thread *thread, struct socket *socket, struct message *message);
long socket_receive(struct thread *thread, struct socket *socket, struct message *message);

int name_read(const struct thread *thread, address from, uint64_t size, struct name *name);

/* Writes a name as getsockname does: `size_at` holds the buffer's size, and gets the name's. `to` may be null. */
int name_write(const struct thread *thread, address to, address size_at, const struct name *name);
