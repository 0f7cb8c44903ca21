/* Interval timers, POSIX timers and timerfd. */
#include "harness.h"

#include <semaphore.h>
#include <sys/epoll.h>
#include <sys/timerfd.h>

static timer_t start_timer(struct sigevent *event, int first_ms, int interval_ms) {
  timer_t timer;
  OK(timer_create(CLOCK_MONOTONIC, event, &timer));
  OK(timer_settime(timer, 0, &(struct itimerspec){MS(interval_ms), MS(first_ms)}, NULL));
  return timer;
}

static uint64_t expiries_of(int timer) {
  uint64_t count;
  EQUAL(read(timer, &count, sizeof count), sizeof count);
  return count;
}

CASE(alarm_replaces_the_last_and_kills_by_default) {
  EQUAL(alarm(100), 0);
  CHECK(alarm(0) > 50);
  EQUAL(alarm(0), 0);
  IN_CHILD(child) {
    signal(SIGALRM, SIG_DFL);
    alarm(1);
    pause();
  }
  EQUAL(status_of(child), SIGALRM);
  AT(1000);
}

CASE(interval_timer_repeats_and_reports_what_is_left) {
  sigset_t set = block_signal(SIGALRM);
  struct itimerval state;
  OK(setitimer(ITIMER_REAL, &(struct itimerval){MS_TIMEVAL(10), MS_TIMEVAL(30)}, NULL));
  for (int ms = 30; ms <= 50; ms += 10) {
    EQUAL(sigwaitinfo(&set, NULL), SIGALRM);
    AT(ms);
  }
  sleep_ms(4);
  OK(getitimer(ITIMER_REAL, &state));
  EQUAL(state.it_interval.tv_usec, 10000);
  LEFT(ms_of_timeval(state.it_value), 6);
}

CASE(processor_timers_do_not_run_during_sleep) {
  catch_signal(SIGVTALRM, 0);
  catch_signal(SIGPROF, 0);
  OK(setitimer(ITIMER_VIRTUAL, &(struct itimerval){.it_value = MS_TIMEVAL(200)}, NULL));
  OK(setitimer(ITIMER_PROF, &(struct itimerval){.it_value = MS_TIMEVAL(200)}, NULL));
  sleep_ms(300);
  EQUAL(caught[SIGVTALRM] + caught[SIGPROF], 0);
}

CASE(interval_timer_survives_exec_but_not_fork) {
  struct itimerval state;
  alarm(100);
  IN_CHILD(child) {
    OK(getitimer(ITIMER_REAL, &state));
    CHECK(!timerisset(&state.it_value));
    ualarm(50000, 0);
    OK(execlp("sleep", "sleep", "30", NULL));
  }
  EQUAL(status_of(child), SIGALRM);
  AT(50);
}

CASE(posix_timer_raises_sigalrm_by_default) {
  catch_signal(SIGALRM, 0);
  timer_t timer = start_timer(NULL, 5, 5);
  FAILS(pause(), EINTR);
  FAILS(pause(), EINTR);
  AT(10);
  OK(timer_delete(timer));
  int count = caught[SIGALRM];
  sleep_ms(20);
  EQUAL(caught[SIGALRM], count);
  FAILS(timer_delete(timer), EINVAL);
}

CASE(posix_timer_carries_its_value_and_counts_overruns) {
  sigset_t set = block_signal(SIGRTMIN);
  siginfo_t signal;
  struct sigevent event = {.sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGRTMIN, .sigev_value.sival_int = 42};
  timer_t timer = start_timer(&event, 10, 10);
  sleep_ms(45);
  EQUAL(sigwaitinfo(&set, &signal), SIGRTMIN);
  EQUAL(signal.si_code, SI_TIMER);
  EQUAL(signal.si_int, 42);
  if (emulated) EQUAL(signal.si_overrun, 3);
  EQUAL(timer_getoverrun(timer), signal.si_overrun);
  if (emulated) FAILS(sigtimedwait(&set, NULL, &MS(0)), EAGAIN);
  EQUAL(sigwaitinfo(&set, NULL), SIGRTMIN);
  if (emulated) AT(50);
}

static void post(union sigval value) {
  CHECK(gettid() != getpid());
  OK(sem_post(value.sival_ptr));
}

CASE(posix_timer_can_start_a_thread) {
  static sem_t fired;
  OK(sem_init(&fired, 0, 0));
  struct sigevent event = {.sigev_notify = SIGEV_THREAD, .sigev_notify_function = post};
  event.sigev_value.sival_ptr = &fired;
  start_timer(&event, 20, 0);
  OK(sem_wait(&fired));
  AT(20);
}

CASE(silent_posix_timer_counts_down_to_an_absolute_time) {
  timer_t timer;
  struct itimerspec state = {.it_value = *deadline(CLOCK_REALTIME, 30000)};
  OK(timer_create(CLOCK_REALTIME, &(struct sigevent){.sigev_notify = SIGEV_NONE}, &timer));
  OK(timer_settime(timer, TIMER_ABSTIME, &state, NULL));
  sleep_ms(100);
  OK(timer_gettime(timer, &state));
  LEFT(ms_of(state.it_value), 29900);
}

CASE(timerfd_counts_expiries) {
  int timer = OK(timerfd_create(CLOCK_MONOTONIC, 0));
  OK(timerfd_settime(timer, 0, &(struct itimerspec){MS(10), MS(7)}, NULL));
  sleep_ms(32);
  uint64_t first = expiries_of(timer);
  uint64_t second = expiries_of(timer);
  CHECK(emulated ? first == 3 && second == 1 : first + second >= 4);
  AT(37);
  FAILS(read(timer, scratch, 4), EINVAL);
}

CASE(timerfd_is_polled_and_setting_it_forgets_expiries) {
  int timer = OK(timerfd_create(CLOCK_REALTIME, TFD_NONBLOCK));
  int set = OK(epoll_create1(0));
  struct epoll_event event = {.events = EPOLLIN};
  struct itimerspec state = {.it_value = *deadline(CLOCK_REALTIME, 20)};
  OK(epoll_ctl(set, EPOLL_CTL_ADD, timer, &event));
  OK(timerfd_settime(timer, TFD_TIMER_ABSTIME, &state, NULL));
  EQUAL(epoll_wait(set, &event, 1, -1), 1);
  AT(20);
  EQUAL(events_of(timer), POLLIN);
  OK(timerfd_settime(timer, 0, &(struct itimerspec){.it_value = MS(30000)}, NULL));
  FAILS(read(timer, scratch, 8), EAGAIN);
  EQUAL(events_of(timer), 0);
  sleep_ms(100);
  OK(timerfd_gettime(timer, &state));
  LEFT(ms_of(state.it_value), 29900);
}

CASE(timerfd_is_shared_with_a_child) {
  int timer = OK(timerfd_create(CLOCK_MONOTONIC, 0));
  IN_CHILD(child) OK(timerfd_settime(dup(timer), 0, &(struct itimerspec){.it_value = MS(20)}, NULL));
  EQUAL(expiries_of(timer), 1);
  AT(20);
  REAP(child);
}
