/* Sleeping, and being woken by a signal. */
#include "harness.h"

#include <sys/epoll.h>
#include <sys/select.h>

CASE(relative_sleeps_take_their_time) {
  struct epoll_event event;
  int set = OK(epoll_create1(0));
  OK(usleep(1500));
  AT(1.5);
  OK(nanosleep(&(struct timespec){0, 2500000}, NULL));
  AT(4);
  EQUAL(poll(NULL, 0, 6), 0);
  AT(10);
  EQUAL(select(0, NULL, NULL, NULL, &MS_TIMEVAL(10)), 0);
  AT(20);
  OK(syscall(SYS_nanosleep, &MS(10), NULL));
  AT(30);
  EQUAL(epoll_wait(set, &event, 1, 10), 0);
  AT(40);
  EQUAL(sleep(1), 0);
  AT(1040);
}

CASE(absolute_sleeps_follow_their_clock) {
  EQUAL(clock_nanosleep(CLOCK_REALTIME, TIMER_ABSTIME, deadline(CLOCK_REALTIME, 20), NULL), 0);
  AT(20);
  EQUAL(clock_nanosleep(CLOCK_BOOTTIME, TIMER_ABSTIME, deadline(CLOCK_BOOTTIME, 20), NULL), 0);
  AT(40);
  EQUAL(clock_nanosleep(CLOCK_REALTIME, TIMER_ABSTIME, &MS(1000), NULL), 0);
  AT(40);
}

CASE(bad_sleeps_are_refused) {
  FAILS(nanosleep(&(struct timespec){0, -1}, NULL), EINVAL);
  FAILS(nanosleep(&(struct timespec){0, 1000000000}, NULL), EINVAL);
  FAILS(nanosleep(&(struct timespec){-1, 0}, NULL), EINVAL);
  FAILS(ppoll(NULL, 0, &(struct timespec){-1, 0}, NULL), EINVAL);
  EQUAL(clock_nanosleep(99, 0, &MS(1), NULL), EINVAL);
}

CASE(interrupted_sleep_gives_what_is_left) {
  struct timespec left;
  struct timeval select_left = MS_TIMEVAL(30000);
  INTERRUPTED(nanosleep(&MS(30000), &left), SA_RESTART);
  LEFT(ms_of(left), 29980);
  INTERRUPTED(select(0, NULL, NULL, NULL, &select_left), SA_RESTART);
  LEFT(ms_of_timeval(select_left), 29980);
}

CASE(longest_sleep_does_not_overflow) {
  const struct timespec forever = {INT64_MAX, 999999999};
  INTERRUPTED(nanosleep(&forever, NULL), 0);
  INTERRUPTED(ppoll(NULL, 0, &forever, NULL), 0);
}
