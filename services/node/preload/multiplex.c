/*
 * `select`, `poll` and `epoll`. The device and the timers are real descriptors, so each call asks the kernel without
 * waiting, and lets virtual time pass between its tries.
 */
#include <errno.h>
#include <poll.h>
#include <sys/epoll.h>
#include <sys/select.h>

#include "preload.h"

static int64_t deadline_after(const struct timespec *time) { return time ? clock_now() + from_timespec(time) : FOREVER; }

static int64_t deadline_after_ms(int milliseconds) {
  return milliseconds < 0 ? FOREVER : clock_now() + milliseconds * MILLISECOND_NS;
}

/* `count` is what the last try gave. */
static int outcome(enum wait_result result, int count) { return result == WAIT_INTERRUPTED ? fail_with(EINTR) : count; }

struct poll_call {
  struct pollfd *fds;
  nfds_t size;
  int count;
};

static bool try_poll(void *context) {
  struct poll_call *call = context;
  call->count = REAL(poll)(call->fds, call->size, 0);
  for (nfds_t index = 0; call->count == 0 && index < call->size; index++) require_inside(call->fds[index].fd);
  return call->count != 0;
}

static int poll_until(struct pollfd *fds, nfds_t size, int64_t deadline_ns, const sigset_t *mask) {
  struct poll_call call = {fds, size, 0};
  enum wait_result result = wait_masked(mask, deadline_ns, size > 0 ? try_poll : NULL, &call);
  return outcome(result, call.count);
}

EXPORT int poll(struct pollfd *fds, nfds_t size, int timeout_ms) {
  return poll_until(fds, size, deadline_after_ms(timeout_ms), NULL);
}

EXPORT int ppoll(struct pollfd *fds, nfds_t size, const struct timespec *timeout, const sigset_t *mask) {
  return poll_until(fds, size, deadline_after(timeout), mask);
}

/* A program built with _FORTIFY_SOURCE calls these instead. */
EXPORT int __poll_chk(struct pollfd *fds, nfds_t size, int timeout_ms, size_t bytes) {
  return bytes / sizeof *fds < size ? REAL(__poll_chk)(fds, size, timeout_ms, bytes) : poll(fds, size, timeout_ms);
}

EXPORT int __ppoll_chk(struct pollfd *fds, nfds_t size, const struct timespec *timeout, const sigset_t *mask, size_t bytes) {
  return bytes / sizeof *fds < size ? REAL(__ppoll_chk)(fds, size, timeout, mask, bytes) : ppoll(fds, size, timeout, mask);
}

enum { SET_COUNT = 3 };

struct select_call {
  int size;
  fd_set *sets[SET_COUNT];
  fd_set asked[SET_COUNT];
  int count;
};

static bool try_select(void *context) {
  struct select_call *call = context;
  for (int set = 0; set < SET_COUNT; set++) {
    if (call->sets[set]) *call->sets[set] = call->asked[set];
  }
  call->count = REAL(select)(call->size, call->sets[0], call->sets[1], call->sets[2], &(struct timeval){0, 0});
  for (int fd = 0; call->count == 0 && fd < call->size && fd < FD_SETSIZE; fd++) {
    if (FD_ISSET(fd, &call->asked[0]) || FD_ISSET(fd, &call->asked[1])) require_inside(fd);
  }
  return call->count != 0;
}

static int select_until(struct select_call *call, int64_t deadline_ns, const sigset_t *mask) {
  for (int set = 0; set < SET_COUNT; set++) {
    if (call->sets[set]) call->asked[set] = *call->sets[set];
  }
  enum wait_result result = wait_masked(mask, deadline_ns, call->size > 0 ? try_select : NULL, call);
  for (int set = 0; result == WAIT_INTERRUPTED && set < SET_COUNT; set++) {
    if (call->sets[set]) *call->sets[set] = call->asked[set];
  }
  return outcome(result, call->count);
}

/* As on Linux, `timeout` is left holding the time that remains. libmodbus relies on that. */
EXPORT int select(int size, fd_set *restrict readable, fd_set *restrict writable, fd_set *restrict exceptional,
                  struct timeval *restrict timeout) {
  if (size < 0 || (timeout && (timeout->tv_sec < 0 || timeout->tv_usec < 0))) return fail_with(EINVAL);
  struct select_call call = {.size = size, .sets = {readable, writable, exceptional}};
  int64_t deadline_ns = timeout ? clock_now() + from_timeval(timeout) : FOREVER;
  int count = select_until(&call, deadline_ns, NULL);
  if (timeout) *timeout = to_timeval(deadline_ns > clock_now() ? deadline_ns - clock_now() : 0);
  return count;
}

EXPORT int pselect(int size, fd_set *restrict readable, fd_set *restrict writable, fd_set *restrict exceptional,
                   const struct timespec *restrict timeout, const sigset_t *restrict mask) {
  struct select_call call = {.size = size, .sets = {readable, writable, exceptional}};
  return select_until(&call, deadline_after(timeout), mask);
}

struct epoll_call {
  int fd;
  struct epoll_event *events;
  int size, count;
};

static bool try_epoll(void *context) {
  struct epoll_call *call = context;
  call->count = REAL(epoll_wait)(call->fd, call->events, call->size, 0);
  return call->count != 0;
}

static int epoll_until(int fd, struct epoll_event *events, int size, int64_t deadline_ns, const sigset_t *mask) {
  struct epoll_call call = {fd, events, size, 0};
  enum wait_result result = wait_masked(mask, deadline_ns, try_epoll, &call);
  return outcome(result, call.count);
}

EXPORT int epoll_wait(int fd, struct epoll_event *events, int size, int timeout_ms) {
  return epoll_until(fd, events, size, deadline_after_ms(timeout_ms), NULL);
}

EXPORT int epoll_pwait(int fd, struct epoll_event *events, int size, int timeout_ms, const sigset_t *mask) {
  return epoll_until(fd, events, size, deadline_after_ms(timeout_ms), mask);
}

EXPORT int epoll_pwait2(int fd, struct epoll_event *events, int size, const struct timespec *timeout, const sigset_t *mask) {
  return epoll_until(fd, events, size, deadline_after(timeout), mask);
}

EXPORT int epoll_ctl(int fd, int operation, int watched, struct epoll_event *event) {
  int result = REAL(epoll_ctl)(fd, operation, watched, event);
  if (result == 0 && operation == EPOLL_CTL_ADD) require_inside(watched);
  return result;
}
