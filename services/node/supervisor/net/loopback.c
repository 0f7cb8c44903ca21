#include "net/loopback.h"

#include <arpa/inet.h>

#include "core/host.h"
#include "net/options.h"

/* Linux's usual range of ephemeral ports. We hand them out in order. */
#define FIRST_EPHEMERAL_PORT 32768
#define EPHEMERAL_PORTS 28232

#define DNS_PORT 53

static bool is_v4(const struct in6_addr *host) { return IN6_IS_ADDR_V4MAPPED(host); }

static bool is_wildcard(const struct in6_addr *host) {
  return is_v4(host) ? host->s6_addr32[3] == INADDR_ANY : IN6_IS_ADDR_UNSPECIFIED(host);
}

static bool is_loopback(const struct in6_addr *host) {
  return is_v4(host) ? host->s6_addr[12] == IN_LOOPBACKNET : IN6_IS_ADDR_LOOPBACK(host);
}

static struct in6_addr mapped(in_addr_t v4) { return (struct in6_addr){.s6_addr32 = {0, 0, htonl(UINT16_MAX), v4}}; }

static struct in6_addr localhost_like(const struct in6_addr *host) {
  return is_v4(host) ? mapped(htonl(INADDR_LOOPBACK)) : in6addr_loopback;
}

bool endpoint_equals(const struct endpoint *left, const struct endpoint *right) {
  return memcmp(left, right, sizeof *left) == 0;
}

struct name name_of_endpoint(const struct socket *socket, const struct endpoint *endpoint) {
  struct name name;
  memset(&name, 0, sizeof name);
  name.any.sa_family = socket->family;
  name.v4.sin_port = htons(endpoint->port);
  if (socket->family == AF_INET) name.v4.sin_addr.s_addr = endpoint->host.s6_addr32[3];
  else name.v6.sin6_addr = endpoint->host;
  name.size = socket->family == AF_INET ? sizeof name.v4 : sizeof name.v6;
  return name;
}

static int endpoint_of_name(const struct socket *socket, const struct name *name, struct endpoint *endpoint) {
  int family = name->any.sa_family;
  if (name->size < (family == AF_INET6 ? offsetof(struct sockaddr_in6, sin6_scope_id) : sizeof name->v4))
    return -EINVAL;
  if (family != socket->family && !(family == AF_INET && socket->kind == KIND_DATAGRAM)) return -EAFNOSUPPORT;
  endpoint->host = family == AF_INET ? mapped(name->v4.sin_addr.s_addr) : name->v6.sin6_addr;
  endpoint->port = ntohs(name->v4.sin_port);
  return 0;
}

static void warn_of_outside(const struct endpoint *endpoint) {
  static bool has_warned;
  char host[INET6_ADDRSTRLEN];
  const char *effect = "but its node has no network beyond its own loopback";
  if (has_warned) return;
  has_warned = true;
  if (is_v4(&endpoint->host)) inet_ntop(AF_INET, &endpoint->host.s6_addr32[3], host, sizeof host);
  else inet_ntop(AF_INET6, &endpoint->host, host, sizeof host);
  if (endpoint->port == DNS_PORT) host_warn("the program asks a name server, %s", effect);
  else host_warn("the program uses port %u of %s, %s", endpoint->port, host, effect);
}

static bool is_v6_only(const struct socket *socket) { return option_of(socket, IPPROTO_IPV6, IPV6_V6ONLY); }

/* Whether a socket that is bound to `own` takes what is sent to `host`. */
static bool covers(const struct socket *socket, const struct in6_addr *own, const struct in6_addr *host) {
  if (!is_wildcard(own)) return IN6_ARE_ADDR_EQUAL(own, host);
  return is_v4(own) ? is_v4(host) : !is_v4(host) || !is_v6_only(socket);
}

static bool both_have(const struct socket *one, const struct socket *other, int option) {
  return option_of(one, SOL_SOCKET, option) && option_of(other, SOL_SOCKET, option);
}

static bool is_in_use(const struct socket *socket, const struct endpoint *wanted, bool may_share) {
  FOR_EACH_SOCKET (other) {
    const struct in6_addr *theirs = &other->local.host;
    if (other == socket || other->kind != socket->kind || other->local.port != wanted->port) continue;
    if (!covers(other, theirs, &wanted->host) && !covers(socket, &wanted->host, theirs)) continue;
    bool shares =
        both_have(socket, other, SO_REUSEPORT) || (both_have(socket, other, SO_REUSEADDR) && !other->is_listening);
    if (!may_share || !shares) return true;
  }
  return false;
}

int loopback_ensure_port(struct socket *socket) {
  static unsigned given;
  struct endpoint wanted = socket->local;
  for (int tries = 0; socket->local.port == 0; tries++) {
    if (tries == EPHEMERAL_PORTS) return -EADDRINUSE;
    wanted.port = FIRST_EPHEMERAL_PORT + given++ % EPHEMERAL_PORTS;
    if (!is_in_use(socket, &wanted, false)) socket->local = wanted;
  }
  return 0;
}

int loopback_bind(struct socket *socket, const struct name *name) {
  struct endpoint wanted;
  int error = endpoint_of_name(socket, name, &wanted);
  if (error) return error;
  if (socket->local.port != 0 || (socket->family == AF_INET6 && is_v4(&wanted.host) && is_v6_only(socket)))
    return -EINVAL;
  if (!is_wildcard(&wanted.host) && !is_loopback(&wanted.host)) {
    warn_of_outside(&wanted);
    return -EADDRNOTAVAIL;
  }
  if (wanted.port != 0 && is_in_use(socket, &wanted, true)) return -EADDRINUSE;
  socket->local = wanted;
  return loopback_ensure_port(socket);
}

int loopback_route(struct socket *socket, const struct name *name, struct endpoint *from, struct endpoint *to) {
  int error = endpoint_of_name(socket, name, to);
  if (error) return error;
  if (is_wildcard(&to->host)) to->host = localhost_like(&to->host);
  if (!is_loopback(&to->host)) {
    warn_of_outside(to);
    return -ENETUNREACH;
  }
  const struct in6_addr *own = &socket->local.host;
  if (is_wildcard(own) ? !covers(socket, own, &to->host) : is_v4(own) != is_v4(&to->host)) return -ENETUNREACH;
  error = loopback_ensure_port(socket);
  *from = (struct endpoint){is_wildcard(own) ? localhost_like(&to->host) : *own, socket->local.port};
  return error;
}

/* If several match, a connected socket wins, and then one that is bound to a particular address. */
struct socket *loopback_find(enum socket_kind kind, const struct endpoint *from, const struct endpoint *to) {
  struct socket *best = NULL;
  int best_score = -1;
  FOR_EACH_SOCKET (socket) {
    if (socket->kind != kind || socket->local.port != to->port || to->port == 0) continue;
    if (!covers(socket, &socket->local.host, &to->host)) continue;
    if (kind == KIND_TCP ? !socket->is_listening : socket->is_connected && !endpoint_equals(&socket->peer, from))
      continue;
    int score = !is_wildcard(&socket->local.host) + 2 * socket->is_connected;
    if (score > best_score) best = socket;
    best_score = MAX(score, best_score);
  }
  return best;
}
