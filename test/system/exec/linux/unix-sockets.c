/* Unix sockets among one node's processes. */
#include "sockets.h"

#include <stddef.h>

/* A name that starts with @ is abstract. */
static struct address local_address(const char *name) {
  struct address address = {.local.sun_family = AF_UNIX};
  strcpy(address.local.sun_path, name);
  if (name[0] == '@') address.local.sun_path[0] = '\0';
  address.size = offsetof(struct sockaddr_un, sun_path) + strlen(name) + (name[0] != '@');
  return address;
}

static void check_service(struct address address) {
  int listener = listening_at(address);
  struct ucred peer;
  CHECK(same_address(own_name(listener), address));
  FAILS(bind(socket(AF_UNIX, SOCK_STREAM, 0), &address.any, address.size), EADDRINUSE);
  IN_CHILD(child) {
    sleep_ms(20);
    int client = connected_to(address, SOCK_STREAM);
    CHECK(same_address(peer_name(client), address));
    READS(client, "hello");
  }
  int server = OK(accept(listener, NULL, NULL));
  AT(20);
  OK(getsockopt(server, SOL_SOCKET, SO_PEERCRED, &peer, &(socklen_t){sizeof peer}));
  EQUAL(peer.pid, child);
  EQUAL(peer.uid, geteuid());
  WRITES(server, "hello");
  REAP(child);
  OK(close(listener));
  FAILS(connect(socket(AF_UNIX, SOCK_STREAM, 0), &address.any, address.size), ECONNREFUSED);
}

CASE(unix_socket_with_a_path_serves_a_child) {
  struct address address = local_address("socket");
  struct stat status;
  FAILS(connect(socket(AF_UNIX, SOCK_STREAM, 0), &address.any, address.size), ENOENT);
  check_service(address);
  OK(stat("socket", &status));
  CHECK(S_ISSOCK(status.st_mode));
}

CASE(abstract_unix_socket_serves_a_child) {
  char name[64];
  sprintf(name, "@multidrop-test-%d", getpid());
  check_service(local_address(name));
}

CASE(unix_connect_waits_for_room_in_the_backlog) {
  struct address address = local_address("socket");
  int listener = bound_to(address, SOCK_STREAM);
  OK(listen(listener, 0));
  connected_to(address, SOCK_STREAM);
  IN_CHILD(child) {
    sleep_ms(20);
    OK(accept(listener, NULL, NULL));
  }
  connected_to(address, SOCK_STREAM);
  AT(20);
  REAP(child);
}

CASE(unix_datagram_names_its_sender) {
  struct address to = local_address("server");
  struct address from = BLANK_ADDRESS;
  int server = bound_to(to, SOCK_DGRAM);
  int client = bound_to(local_address("client"), SOCK_DGRAM);
  EQUAL(sendto(client, "abc", 3, 0, &to.any, to.size), 3);
  EQUAL(recvfrom(server, scratch, 9, 0, &from.any, &from.size), 3);
  SAME_TEXT(from.local.sun_path, "client");
}

CASE(socketpair_keeps_packets_and_passes_a_pipe) {
  int pair[2];
  int ends[2];
  OK(socketpair(AF_UNIX, SOCK_SEQPACKET, 0, pair));
  IN_CHILD(child) {
    sleep_ms(20);
    WRITES(pair[1], "one");
    WRITES(pair[1], "two");
    WRITES(receive_descriptor(pair[1]), "three");
  }
  OK(close(pair[1]));
  OK(pipe(ends));
  READS(pair[0], "one");
  AT(20);
  READS(pair[0], "two");
  send_descriptor(pair[0], ends[1]);
  READS(ends[0], "three");
  READS(pair[0], "");
  REAP(child);
}
