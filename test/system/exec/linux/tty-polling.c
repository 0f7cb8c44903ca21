/* The port in select, poll and epoll. */
#include "port.h"

#include <sys/epoll.h>
#include <sys/select.h>

static int watch_port(uint32_t events) {
  int set = OK(epoll_create1(0));
  OK(epoll_ctl(set, EPOLL_CTL_ADD, port, &(struct epoll_event){events, {.u64 = 0x1122334455667788}}));
  return set;
}

/* Gives 0 for a time-out. */
static uint32_t next_events(int set, int timeout_ms) {
  struct epoll_event event;
  if (OK(epoll_wait(set, &event, 1, timeout_ms)) == 0) return 0;
  EQUAL(event.data.u64, 0x1122334455667788);
  return event.events;
}

PORT_CASE(select_waits_for_input_and_updates_its_time_out) {
  fd_set readable;
  struct timeval left = MS_TIMEVAL(40);
  FD_ZERO(&readable);
  FD_SET(port, &readable);
  EQUAL(select(port + 1, &readable, NULL, NULL, &left), 0);
  AT(40);
  CHECK(!FD_ISSET(port, &readable) && !timerisset(&left));
  FD_SET(port, &readable);
  left = MS_TIMEVAL(30000);
  FAR_SENDS_IN(60, "a");
  EQUAL(select(port + 1, &readable, NULL, NULL, &left), 1);
  AT_CHARACTER(60, 1);
  if (emulated) LEFT(ms_of_timeval(left), 30000 - 61);
  fd_set writable = readable;
  fd_set exceptional = readable;
  EQUAL(pselect(port + 1, &readable, &writable, &exceptional, NULL, NULL), 2);
  CHECK(!FD_ISSET(port, &exceptional));
}

PORT_CASE(poll_watches_the_port_among_other_descriptors) {
  int ends[2];
  OK(pipe(ends));
  struct pollfd watched[] = {{dup(port), POLLIN | POLLRDNORM, 0}, {ends[0], POLLIN, 0}, {-1, POLLIN, 0}};
  EQUAL(poll(watched, 3, 40), 0);
  AT(40);
  FAR_SENDS_IN(20, "a");
  EQUAL(ppoll(watched, 3, &MS(30000), NULL), 1);
  AT_CHARACTER(20, 1);
  EQUAL(watched[0].revents, POLLIN | POLLRDNORM);
  WRITES(ends[1], "x");
  EQUAL(poll(watched, 3, -1), 2);
}

PORT_CASE(poll_honours_vmin_unless_there_is_vtime) {
  set_timing(3, 0);
  FAR_SENDS("ab");
  EQUAL(events_of(port), POLLOUT);
  set_timing(3, 1);
  EQUAL(events_of(port), POLLIN | POLLOUT);
}

PORT_CASE(level_triggered_epoll_reports_until_input_is_read) {
  int set = watch_port(EPOLLIN);
  EQUAL(next_events(set, 40), 0);
  AT(40);
  FAR_SENDS_IN(20, "a");
  EQUAL(next_events(set, -1), EPOLLIN);
  AT_CHARACTER(20, 1);
  EQUAL(next_events(set, 0), EPOLLIN);
  READS(port, "a");
  EQUAL(next_events(set, 0), 0);
}

PORT_CASE(edge_triggered_epoll_reports_each_arrival) {
  int set = watch_port(EPOLLIN | EPOLLET);
  FAR_SENDS("a");
  EQUAL(next_events(set, 0), EPOLLIN);
  EQUAL(next_events(set, 20), 0);
  FAR_SENDS_IN(20, "b");
  EQUAL(next_events(set, -1), EPOLLIN);
  AT_CHARACTER(20, 1);
  READS(port, "ab");
}

PORT_CASE(edge_triggered_epoll_reports_room_after_eagain) {
  int set = watch_port(EPOLLOUT | EPOLLET);
  set_nonblocking(port, true);
  EQUAL(next_events(set, 20), EPOLLOUT);
  EQUAL(next_events(set, 20), 0);
  while (write(port, scratch, 1000) > 0) continue;
  far_discards_in(20);
  EQUAL(next_events(set, 30000), EPOLLOUT);
}

PORT_CASE(one_shot_epoll_reports_once_until_rearmed) {
  int set = watch_port(EPOLLIN | EPOLLONESHOT);
  struct epoll_event again = {EPOLLIN | EPOLLOUT, {.u64 = 0x1122334455667788}};
  FAR_SENDS("a");
  EQUAL(next_events(set, 0), EPOLLIN);
  FAR_SENDS("b");
  EQUAL(next_events(set, 0), 0);
  FAILS(epoll_ctl(set, EPOLL_CTL_ADD, port, &again), EEXIST);
  OK(epoll_ctl(set, EPOLL_CTL_MOD, port, &again));
  EQUAL(next_events(set, 0), EPOLLIN | EPOLLOUT);
  OK(epoll_ctl(set, EPOLL_CTL_DEL, port, NULL));
  EQUAL(next_events(set, 0), 0);
}

PORT_CASE(epoll_set_with_the_port_can_be_polled_and_forgets_a_closed_one) {
  int set = watch_port(EPOLLIN);
  open_port(O_RDWR);
  FAR_SENDS_IN(20, "a");
  EQUAL(wait_for(set, POLLIN), POLLIN);
  AT_CHARACTER(20, 1);
  OK(close(port));
  EQUAL(next_events(set, 0), 0);
}

PORT_CASE(epoll_reports_a_hang_up) {
  int set = watch_port(EPOLLIN);
  FAR_HANGS_UP_IN(20);
  CHECK(next_events(set, -1) & EPOLLHUP);
  AT(20);
}
