/* Sleeps, and the timed waits that can only be sleeps in a program with one thread. */
#include <errno.h>
#include <pthread.h>
#include <sched.h>
#include <semaphore.h>
#include <threads.h>
#include <unistd.h>

#include "preload.h"

EXPORT int clock_nanosleep(clockid_t clock, int flags, const struct timespec *time, struct timespec *left) {
  if (!timespec_is_valid(time)) return EINVAL;
  bool absolute = flags & TIMER_ABSTIME;
  int64_t deadline_ns = absolute ? clock_deadline(clock, time) : clock_now() + from_timespec(time);
  if (wait_until(deadline_ns, INTEREST_NONE, NULL, NULL) == WAIT_TIMED_OUT) return 0;
  if (left && !absolute) *left = to_timespec(deadline_ns > clock_now() ? deadline_ns - clock_now() : 0);
  return EINTR;
}

EXPORT int nanosleep(const struct timespec *time, struct timespec *left) {
  int error = clock_nanosleep(CLOCK_MONOTONIC, 0, time, left);
  return error ? fail_with(error) : 0;
}

EXPORT int usleep(useconds_t microseconds) {
  struct timespec time = to_timespec(microseconds * INT64_C(1000));
  return nanosleep(&time, NULL);
}

EXPORT unsigned sleep(unsigned seconds) {
  struct timespec left = {0, 0};
  nanosleep(&(struct timespec){seconds, 0}, &left);
  return (unsigned)left.tv_sec;
}

EXPORT int thrd_sleep(const struct timespec *time, struct timespec *left) {
  int error = clock_nanosleep(CLOCK_MONOTONIC, 0, time, left);
  return error == 0 ? 0 : error == EINTR ? -1 : -2;
}

EXPORT int sched_yield(void) {
  clock_tick();
  return 0;
}

static bool takes_semaphore(void *semaphore) { return sem_trywait(semaphore) == 0; }

/* Python's `Event.wait` and `Lock.acquire` come here. */
static int wait_for_semaphore(sem_t *semaphore, int64_t deadline_ns) {
  if (takes_semaphore(semaphore)) return 0;
  enum wait_result result = wait_until(deadline_ns, INTEREST_NONE, takes_semaphore, semaphore);
  return result == WAIT_READY ? 0 : fail_with(result == WAIT_TIMED_OUT ? ETIMEDOUT : EINTR);
}

EXPORT int sem_wait(sem_t *semaphore) { return wait_for_semaphore(semaphore, FOREVER); }

EXPORT int sem_timedwait(sem_t *restrict semaphore, const struct timespec *restrict time) {
  return wait_for_semaphore(semaphore, clock_deadline(CLOCK_REALTIME, time));
}

EXPORT int sem_clockwait(sem_t *restrict semaphore, clockid_t clock, const struct timespec *restrict time) {
  return wait_for_semaphore(semaphore, clock_deadline(clock, time));
}

EXPORT int pthread_cond_clockwait(pthread_cond_t *restrict condition, pthread_mutex_t *restrict mutex, clockid_t clock,
                                  const struct timespec *restrict time) {
  (void)condition, (void)mutex;
  return clock_nanosleep(clock, TIMER_ABSTIME, time, NULL) == EINTR ? 0 : ETIMEDOUT;
}

/* A condition does not tell which clock it was given, but only the calendar can have reached such a time. */
EXPORT int pthread_cond_timedwait(pthread_cond_t *restrict condition, pthread_mutex_t *restrict mutex,
                                  const struct timespec *restrict time) {
  return pthread_cond_clockwait(condition, mutex, time->tv_sec > 1000000000 ? CLOCK_REALTIME : CLOCK_MONOTONIC, time);
}
