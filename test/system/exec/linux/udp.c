/* UDP among one node's processes. */
#include "sockets.h"

static void check_exchange(const char *host) {
  int server = bound_to(address_of(host, 0), SOCK_DGRAM);
  struct address address = own_name(server);
  struct address from = BLANK_ADDRESS;
  IN_CHILD(child) {
    int client = OK(socket(address.any.sa_family, SOCK_DGRAM, 0));
    sleep_ms(20);
    EQUAL(sendto(client, "ping", 4, 0, &address.any, address.size), 4);
    EQUAL(recvfrom(client, scratch, 9, 0, &from.any, &from.size), 4);
    CHECK(same_address(from, address));
  }
  EQUAL(recvfrom(server, scratch, 9, 0, &from.any, &from.size), 4);
  AT(20);
  SAME_TEXT(host_of(from), host);
  EQUAL(sendto(server, "pong", 4, 0, &from.any, from.size), 4);
  REAP(child);
}

CASE(udp_over_ipv4_answers_an_unbound_sender) {
  check_exchange("127.0.0.1");
}

CASE(udp_over_ipv6_answers_an_unbound_sender) {
  need_ipv6();
  check_exchange("::1");
}

CASE(datagrams_keep_their_bounds) {
  int server = bound_to(address_of("127.0.0.1", 0), SOCK_DGRAM);
  int client = connected_to(own_name(server), SOCK_DGRAM);
  struct address from = BLANK_ADDRESS;
  struct msghdr message = {&from, from.size, &(struct iovec){scratch, 2}, 1, NULL, 0, 0};
  CHECK(same_address(peer_name(client), own_name(server)));
  WRITES(client, "long");
  EQUAL(recvmsg(server, &message, 0), 2);
  EQUAL(message.msg_flags, MSG_TRUNC);
  from.size = message.msg_namelen;
  CHECK(same_address(from, own_name(client)));
  EQUAL(send(client, "", 0, 0), 0);
  READS(server, "");
  WRITES(client, "next");
  READS(server, "next");
  FAILS(send(server, "x", 1, 0), EDESTADDRREQ);
}

CASE(unread_datagrams_never_block_the_sender) {
  int server = bound_to(address_of("127.0.0.1", 0), SOCK_DGRAM);
  int client = connected_to(own_name(server), SOCK_DGRAM);
  for (int count = 0; count < 1000; count++) EQUAL(send(client, scratch, 1000, 0), 1000);
  for (int count = 0; count < 20; count++) EQUAL(recv(server, scratch, 2000, 0), 1000);
}

CASE(only_a_connected_udp_socket_learns_of_refusal) {
  /* A socket that is connected to itself holds the port, and takes nothing from others. */
  int holder = bound_to(address_of("127.0.0.1", 0), SOCK_DGRAM);
  struct address address = own_name(holder);
  OK(connect(holder, &address.any, address.size));
  int unconnected = OK(socket(AF_INET, SOCK_DGRAM, 0));
  EQUAL(sendto(unconnected, "x", 1, 0, &address.any, address.size), 1);
  EQUAL(poll(&(struct pollfd){unconnected, POLLIN, 0}, 1, 20), 0);
  int connected = connected_to(address, SOCK_DGRAM);
  WRITES(connected, "x");
  FAILS(read(connected, scratch, 1), ECONNREFUSED);
}
