/* Sockets on the loopback interface. Every port is one that the kernel chose. */
#pragma once

#include "harness.h"

#include <arpa/inet.h>
#include <netinet/tcp.h>
#include <sys/socket.h>
#include <sys/un.h>

struct address {
  union {
    struct sockaddr any;
    struct sockaddr_in v4;
    struct sockaddr_in6 v6;
    struct sockaddr_un local;
  };
  socklen_t size;
};

/* Room for an address that a call fills in. */
#define BLANK_ADDRESS ((struct address){.size = sizeof(struct sockaddr_un)})

struct address address_of(const char *host, int port_number);
struct address own_name(int fd);
struct address peer_name(int fd);
int port_of(struct address address);
/* Valid until the next call. */
const char *host_of(struct address address);
bool same_address(struct address first, struct address second);

int bound_to(struct address address, int type);
int listening_at(struct address address);
int connected_to(struct address address, int type);

int option_of(int fd, int level, int name);
void set_option(int fd, int level, int name, int value);

/* Ends a native case on a machine that has IPv6 turned off, as containers often do. */
void need_ipv6(void);
