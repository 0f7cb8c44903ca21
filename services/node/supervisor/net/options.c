#include "net/options.h"

#include <netinet/tcp.h>

#include "core/host.h"
#include "core/memory.h"
#include "core/syscalls.h"
#include "core/tracer.h"
#include "core/wait.h"
#include "net/datagram.h"
#include "time/clock.h"

#define USUAL_BUFFER_SIZE 212992
#define SMALLEST_BUFFER_SIZE 2304

/* The options that we store for TCP and UDP sockets, with Linux's defaults. Most have no effect on our loopback. */
static const struct kept {
  int level, name, usual;
} KEPT[] = {
    {SOL_SOCKET, SO_REUSEADDR, 0},
    {SOL_SOCKET, SO_REUSEPORT, 0},
    {SOL_SOCKET, SO_KEEPALIVE, 0},
    {SOL_SOCKET, SO_BROADCAST, 0},
    {SOL_SOCKET, SO_DONTROUTE, 0},
    {SOL_SOCKET, SO_OOBINLINE, 0},
    {SOL_SOCKET, SO_PRIORITY, 0},
    {SOL_SOCKET, SO_SNDBUF, USUAL_BUFFER_SIZE},
    {SOL_SOCKET, SO_RCVBUF, USUAL_BUFFER_SIZE},
    {IPPROTO_IP, IP_TOS, 0},
    {IPPROTO_IP, IP_TTL, 64},
    {IPPROTO_IP, IP_RECVERR, 0},
    {IPPROTO_IP, IP_MTU_DISCOVER, IP_PMTUDISC_WANT},
    {IPPROTO_IP, IP_MULTICAST_ALL, 1},
    {IPPROTO_IP, IP_MULTICAST_LOOP, 1},
    {IPPROTO_IP, IP_MULTICAST_TTL, 1},
    {IPPROTO_IP, IP_BIND_ADDRESS_NO_PORT, 0},
    {IPPROTO_IPV6, IPV6_V6ONLY, 0},
    {IPPROTO_IPV6, IPV6_TCLASS, 0},
    {IPPROTO_IPV6, IPV6_RECVERR, 0},
    {IPPROTO_IPV6, IPV6_UNICAST_HOPS, 64},
    {IPPROTO_IPV6, IPV6_MULTICAST_HOPS, 1},
    {IPPROTO_IPV6, IPV6_MULTICAST_LOOP, 1},
    {IPPROTO_TCP, TCP_NODELAY, 0},
    {IPPROTO_TCP, TCP_CORK, 0},
    {IPPROTO_TCP, TCP_QUICKACK, 1},
    {IPPROTO_TCP, TCP_MAXSEG, 536},
    {IPPROTO_TCP, TCP_KEEPIDLE, 7200},
    {IPPROTO_TCP, TCP_KEEPINTVL, 75},
    {IPPROTO_TCP, TCP_KEEPCNT, 9},
    {IPPROTO_TCP, TCP_SYNCNT, 6},
    {IPPROTO_TCP, TCP_USER_TIMEOUT, 0},
    {IPPROTO_TCP, TCP_DEFER_ACCEPT, 0},
    {IPPROTO_TCP, TCP_FASTOPEN, 0},
};

_Static_assert(COUNT(KEPT) <= MAX_OPTIONS, "each has a place in `struct options`");

/* The kernel handles these for a Unix socket, and those above too. Others could reveal a real time or a real id. */
static const int LEFT_TO_KERNEL[] = {SO_TYPE,     SO_DOMAIN,   SO_PROTOCOL, SO_ERROR,    SO_ACCEPTCONN, SO_LINGER,
                                     SO_PASSCRED, SO_RCVLOWAT, SO_SNDLOWAT, SO_PEEK_OFF, SO_PEERGROUPS, SO_PEERSEC};

void options_reset(struct options *options) {
  for (size_t index = 0; index < COUNT(KEPT); index++) options->values[index] = KEPT[index].usual;
}

static int place_of(int level, int name) {
  for (size_t index = 0; index < COUNT(KEPT); index++) {
    if (KEPT[index].level == level && KEPT[index].name == name) return (int)index;
  }
  return -1;
}

int option_of(const struct socket *socket, int level, int name) {
  return socket->options.values[place_of(level, name)];
}

static bool is_for_kernel(const struct socket *socket, int level, int name) {
  if (socket->kind != KIND_UNIX) return false;
  for (size_t index = 0; index < COUNT(LEFT_TO_KERNEL); index++) {
    if (name == LEFT_TO_KERNEL[index]) return true;
  }
  return level != SOL_SOCKET || place_of(level, name) >= 0;
}

static bool has_level(const struct socket *socket, int level) {
  return level != SOL_NETLINK && (level != IPPROTO_TCP || socket->kind == KIND_TCP) &&
         (level != IPPROTO_IPV6 || socket->family == AF_INET6);
}

static int64_t *timeout_of(struct socket *socket, int level, int name) {
  if (level != SOL_SOCKET) return NULL;
  return name == SO_RCVTIMEO   ? &socket->options.receive_timeout_ns
         : name == SO_SNDTIMEO ? &socket->options.send_timeout_ns
                               : NULL;
}

static int take(const struct thread *thread, const uint64_t *args, void *value, size_t size) {
  return (socklen_t)args[4] < size ? -EINVAL : memory_read(thread, args[3], value, size);
}

static long set_timeout(const struct thread *thread, const uint64_t *args, int64_t *timeout_ns) {
  struct timeval time;
  int error = take(thread, args, &time, sizeof time);
  if (error) return error;
  if (time.tv_usec < 0 || time.tv_usec >= SECOND / MICROSECOND) return -EDOM;
  *timeout_ns = time.tv_sec < 0 ? 1 : from_timeval(&time);
  return 0;
}

static long set_number(const struct thread *thread, const uint64_t *args, struct socket *socket, int place) {
  const struct kept *kept = &KEPT[place];
  int value = 0, error = take(thread, args, &value,
                              kept->level == IPPROTO_IP && (socklen_t)args[4] < sizeof value ? 1 : sizeof value);
  if (error) return error;
  /* Linux doubles a buffer's size, to allow for its own book-keeping. */
  if (kept->usual == USUAL_BUFFER_SIZE)
    value = MAX(SMALLEST_BUFFER_SIZE, 2 * (int)MIN((unsigned)value, USUAL_BUFFER_SIZE));
  socket->options.values[place] = value;
  return 0;
}

long sys_setsockopt(struct thread *thread, uint64_t *args) {
  struct socket *socket;
  int value;
  int level = (int)args[1], name = (int)args[2], error = socket_of(thread, (int)args[0], &socket);
  if (error) return error;
  if (is_for_kernel(socket, level, name)) return PASS_ON;
  if (!has_level(socket, level)) return -ENOPROTOOPT;
  if (timeout_of(socket, level, name)) return set_timeout(thread, args, timeout_of(socket, level, name));
  if (level == SOL_SOCKET && name == SO_LINGER)
    return take(thread, args, &socket->options.linger, sizeof(struct linger));
  if (place_of(level, name) >= 0) return set_number(thread, args, socket, place_of(level, name));
  /* Turning off an option that we do not support succeeds, since Java does that on every datagram socket. */
  if ((socklen_t)args[4] == sizeof value && READ(thread, args[3], value) == 0 && value == 0) return 0;
  host_warn("the program sets socket option %d of level %d, which is not supported, so that failed", name, level);
  return -ENOPROTOOPT;
}

static long give(const struct thread *thread, const uint64_t *args, const void *value, size_t size) {
  int room;
  if (READ(thread, args[4], room) < 0) return -EFAULT;
  if (room < 0) return -EINVAL;
  size = MIN(size, (size_t)room);
  return memory_write(thread, args[3], value, size) < 0 ? -EFAULT : memory_write_int(thread, args[4], (int)size);
}

static long give_number(const struct thread *thread, const uint64_t *args, int value) {
  return give(thread, args, &value, sizeof value);
}

/* We report a stream's reset ourselves. The kernel may hold an error for the same reset, so we clear that one too. */
static long give_error(struct thread *thread, const uint64_t *args, struct socket *socket) {
  if (socket->kind == KIND_DATAGRAM) return give_number(thread, args, datagram_take_error(socket));
  if (!socket->error) return PASS_ON;
  long result = tracer_call(thread, &thread->call.asked);
  return result < 0 ? result : give_number(thread, args, socket_take_error(socket));
}

static long give_credentials(struct thread *thread, const uint64_t *args) {
  pid_t pid;
  int size;
  long result = tracer_call(thread, &thread->call.asked);
  if (result < 0 || READ(thread, args[4], size) < 0 || size < (int)sizeof pid || READ(thread, args[3], pid) < 0)
    return result;
  return memory_write_int(thread, args[3], id_of(pid));
}

long sys_getsockopt(struct thread *thread, uint64_t *args) {
  struct socket *socket;
  int level = (int)args[1], name = (int)args[2], error = socket_of(thread, (int)args[0], &socket);
  if (error) return error;
  if (is_for_kernel(socket, level, name)) return PASS_ON;
  if (!has_level(socket, level)) return -EOPNOTSUPP;
  if (place_of(level, name) >= 0) return give_number(thread, args, option_of(socket, level, name));
  if (timeout_of(socket, level, name)) {
    struct timeval time = to_timeval(*timeout_of(socket, level, name));
    return give(thread, args, &time, sizeof time);
  }
  switch (level == SOL_SOCKET ? name : -1) {
    case SO_TYPE: return give_number(thread, args, socket->type);
    case SO_DOMAIN: return give_number(thread, args, socket->family);
    case SO_PROTOCOL: return give_number(thread, args, socket->kind == KIND_TCP ? IPPROTO_TCP : IPPROTO_UDP);
    case SO_ACCEPTCONN: return give_number(thread, args, socket->is_listening);
    case SO_LINGER: return give(thread, args, &socket->options.linger, sizeof(struct linger));
    case SO_ERROR: return give_error(thread, args, socket);
    case SO_PEERCRED: return socket->kind == KIND_UNIX ? give_credentials(thread, args) : -ENOPROTOOPT;
    default: return -ENOPROTOOPT;
  }
}
