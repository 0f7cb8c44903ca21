/* What the cases on sockets share. */
#include "sockets.h"

struct address address_of(const char *host, int port_number) {
  struct address v4 = {.v4 = {.sin_family = AF_INET, .sin_port = htons(port_number)}, .size = sizeof v4.v4};
  struct address v6 = {.v6 = {.sin6_family = AF_INET6, .sin6_port = htons(port_number)}, .size = sizeof v6.v6};
  if (inet_pton(AF_INET, host, &v4.v4.sin_addr) == 1) return v4;
  EQUAL(inet_pton(AF_INET6, host, &v6.v6.sin6_addr), 1);
  return v6;
}

struct address own_name(int fd) {
  struct address address = BLANK_ADDRESS;
  OK(getsockname(fd, &address.any, &address.size));
  return address;
}

struct address peer_name(int fd) {
  struct address address = BLANK_ADDRESS;
  OK(getpeername(fd, &address.any, &address.size));
  return address;
}

int port_of(struct address address) {
  return ntohs(address.any.sa_family == AF_INET ? address.v4.sin_port : address.v6.sin6_port);
}

const char *host_of(struct address address) {
  static char text[INET6_ADDRSTRLEN];
  const void *host = address.any.sa_family == AF_INET ? (void *)&address.v4.sin_addr : &address.v6.sin6_addr;
  CHECK(inet_ntop(address.any.sa_family, host, text, sizeof text));
  return text;
}

bool same_address(struct address first, struct address second) {
  return first.size == second.size && memcmp(&first, &second, first.size) == 0;
}

int bound_to(struct address address, int type) {
  int fd = OK(socket(address.any.sa_family, type, 0));
  OK(bind(fd, &address.any, address.size));
  return fd;
}

int listening_at(struct address address) {
  int fd = bound_to(address, SOCK_STREAM);
  OK(listen(fd, 8));
  return fd;
}

int connected_to(struct address address, int type) {
  int fd = OK(socket(address.any.sa_family, type, 0));
  OK(connect(fd, &address.any, address.size));
  return fd;
}

int option_of(int fd, int level, int name) {
  int value;
  OK(getsockopt(fd, level, name, &value, &(socklen_t){sizeof value}));
  return value;
}

void set_option(int fd, int level, int name, int value) {
  OK(setsockopt(fd, level, name, &value, sizeof value));
}

void need_ipv6(void) {
  struct address loopback = address_of("::1", 0);
  if (!emulated && bind(socket(AF_INET6, SOCK_DGRAM, 0), &loopback.any, loopback.size) < 0) exit(0);
}
