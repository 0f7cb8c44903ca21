/* Mutexes, conditions, semaphores and barriers, and the futexes beneath them. */
#include "harness.h"

#include <limits.h>
#include <linux/futex.h>
#include <semaphore.h>

#define WORKERS 4

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
static int counter;

static void in_workers(void *(*run)(void *)) {
  pthread_t threads[WORKERS];
  for (intptr_t index = 0; index < WORKERS; index++) threads[index] = start_thread(run, (void *)index);
  for (int index = 0; index < WORKERS; index++) join(threads[index]);
}

static void make_mutex(pthread_mutex_t *made, int (*set)(pthread_mutexattr_t *, int), int value) {
  pthread_mutexattr_t attributes;
  pthread_mutexattr_init(&attributes);
  EQUAL(set(&attributes, value), 0);
  EQUAL(pthread_mutex_init(made, &attributes), 0);
}

static void *count_slowly(void *unused) {
  EQUAL(pthread_mutex_lock(&mutex), 0);
  int seen = counter;
  sleep_ms(10);
  counter = seen + 1;
  EQUAL(pthread_mutex_unlock(&mutex), 0);
  return unused;
}

static void *give_up(void *unused) {
  EQUAL(pthread_mutex_trylock(&mutex), EBUSY);
  EQUAL(pthread_mutex_timedlock(&mutex, deadline(CLOCK_REALTIME, 20)), ETIMEDOUT);
  return unused;
}

static void contend(void) {
  in_workers(count_slowly);
  EQUAL(counter, WORKERS);
  AT(WORKERS * 10);
  EQUAL(pthread_mutex_lock(&mutex), 0);
  in_workers(give_up);
  AT(WORKERS * 10 + 20);
  EQUAL(pthread_mutex_unlock(&mutex), 0);
}

CASE(mutex_excludes_and_times_out) {
  contend();
}

CASE(priority_inheriting_mutex_excludes_and_times_out) {
  make_mutex(&mutex, pthread_mutexattr_setprotocol, PTHREAD_PRIO_INHERIT);
  contend();
}

static void *die_holding(void *locked) {
  EQUAL(pthread_mutex_lock(&mutex), 0);
  OK(sem_post(locked));
  sleep_ms(20);
  return NULL;
}

CASE(robust_mutex_reports_its_dead_owner) {
  sem_t locked;
  OK(sem_init(&locked, 0, 0));
  make_mutex(&mutex, pthread_mutexattr_setrobust, PTHREAD_MUTEX_ROBUST);
  start_thread(die_holding, &locked);
  OK(sem_wait(&locked));
  EQUAL(pthread_mutex_lock(&mutex), EOWNERDEAD);
  AT(20);
  EQUAL(pthread_mutex_consistent(&mutex), 0);
  EQUAL(pthread_mutex_unlock(&mutex), 0);
}

CASE(shared_mutex_works_between_processes) {
  pthread_mutex_t *shared = shared_memory(sizeof *shared);
  make_mutex(shared, pthread_mutexattr_setpshared, PTHREAD_PROCESS_SHARED);
  EQUAL(pthread_mutex_lock(shared), 0);
  IN_CHILD(child) {
    EQUAL(pthread_mutex_lock(shared), 0);
    AT(20);
  }
  sleep_ms(20);
  EQUAL(pthread_mutex_unlock(shared), 0);
  REAP(child);
}

CASE(named_semaphore_works_at_different_addresses) {
  char name[64];
  struct stat folder;
  /* Parallel runs may share /dev/shm, and virtual process ids repeat. */
  OK(stat(".", &folder));
  sprintf(name, "/multidrop-test-%lu", folder.st_ino);
  sem_t *first = sem_open(name, O_CREAT, 0600, 0);
  CHECK(first != SEM_FAILED);
  IN_CHILD(child) {
    OK(sem_close(first));
    shared_memory(1);
    sem_t *second = sem_open(name, 0);
    OK(sem_unlink(name));
    sleep_ms(20);
    OK(sem_post(second));
  }
  OK(sem_wait(first));
  AT(20);
  REAP(child);
}

CASE(timed_waits_follow_either_clock) {
  sem_t never;
  OK(sem_init(&never, 0, 0));
  pthread_mutex_lock(&mutex);
  EQUAL(pthread_cond_timedwait(&condition, &mutex, deadline(CLOCK_REALTIME, 20)), ETIMEDOUT);
  AT(20);
  EQUAL(pthread_cond_clockwait(&condition, &mutex, CLOCK_MONOTONIC, deadline(CLOCK_MONOTONIC, 20)), ETIMEDOUT);
  AT(40);
  FAILS(sem_timedwait(&never, deadline(CLOCK_REALTIME, 20)), ETIMEDOUT);
  AT(60);
  FAILS(sem_clockwait(&never, CLOCK_MONOTONIC, deadline(CLOCK_MONOTONIC, 20)), ETIMEDOUT);
  AT(80);
  INTERRUPTED(sem_wait(&never), 0);
}

static void *take_turn(void *turn) {
  pthread_mutex_lock(&mutex);
  while (counter != WORKERS - 1 - (intptr_t)turn) pthread_cond_wait(&condition, &mutex);
  sleep_ms(5);
  counter++;
  pthread_cond_broadcast(&condition);
  pthread_mutex_unlock(&mutex);
  return NULL;
}

CASE(broadcast_wakes_every_waiter) {
  in_workers(take_turn);
  EQUAL(counter, WORKERS);
  AT(WORKERS * 5);
}

static pthread_barrier_t barrier;

static void *meet(void *index) {
  sleep_ms(10 * (intptr_t)index);
  if (pthread_barrier_wait(&barrier) == PTHREAD_BARRIER_SERIAL_THREAD) counter++;
  AT(10 * (WORKERS - 1));
  return NULL;
}

CASE(barrier_waits_for_the_slowest) {
  EQUAL(pthread_barrier_init(&barrier, NULL, WORKERS), 0);
  in_workers(meet);
  EQUAL(counter, 1);
}

static int word;
static int other_word;

static long futex(int *address, int operation, int value, const void *time_or_count, int *second, int third) {
  return syscall(SYS_futex, address, operation, value, time_or_count, second, third);
}

CASE(futex_wait_checks_its_word_and_times_out) {
  const int any = FUTEX_BITSET_MATCH_ANY;
  FAILS(futex(&word, FUTEX_WAIT, 1, NULL, NULL, 0), EAGAIN);
  FAILS(futex((int *)((char *)&word + 1), FUTEX_WAIT, 0, NULL, NULL, 0), EINVAL);
  FAILS(futex(NULL, FUTEX_WAIT, 0, NULL, NULL, 0), EFAULT);
  FAILS(futex(&word, FUTEX_WAIT, 0, &MS(20), NULL, 0), ETIMEDOUT);
  AT(20);
  FAILS(futex(&word, FUTEX_WAIT_BITSET, 0, deadline(CLOCK_MONOTONIC, 20), NULL, any), ETIMEDOUT);
  AT(40);
  FAILS(futex(&word, FUTEX_WAIT_BITSET | FUTEX_CLOCK_REALTIME, 0, deadline(CLOCK_REALTIME, 20), NULL, any), ETIMEDOUT);
  AT(60);
  INTERRUPTED(futex(&word, FUTEX_WAIT, 0, &MS(30000), NULL, 0), SA_RESTART);
}

static void *wait_with_bits(void *bits) {
  EQUAL(futex(&word, FUTEX_WAIT_BITSET_PRIVATE, 0, NULL, NULL, (intptr_t)bits), 0);
  return NULL;
}

/* Starts three waiters, with the bits 1, 2 and 4, and moves each to `other_word` once it waits. */
static void gather_waiters(pthread_t threads[3]) {
  for (int index = 0; index < 3; index++) threads[index] = start_thread(wait_with_bits, (void *)(1L << index));
  for (int moved = 0; moved < 3; sleep_ms(1)) {
    moved += OK(futex(&word, FUTEX_CMP_REQUEUE_PRIVATE, 0, (void *)INT_MAX, &other_word, 0));
  }
}

CASE(futex_requeues_and_wakes_by_bits_and_by_count) {
  pthread_t threads[3];
  gather_waiters(threads);
  FAILS(futex(&word, FUTEX_CMP_REQUEUE_PRIVATE, 0, (void *)1, &other_word, 1), EAGAIN);
  EQUAL(futex(&word, FUTEX_WAKE_PRIVATE, INT_MAX, NULL, NULL, 0), 0);
  EQUAL(futex(&other_word, FUTEX_WAKE_BITSET_PRIVATE, INT_MAX, NULL, NULL, 2), 1);
  join(threads[1]);
  EQUAL(futex(&other_word, FUTEX_WAKE_PRIVATE, 1, NULL, NULL, 0), 1);
  EQUAL(futex(&other_word, FUTEX_WAKE_PRIVATE, INT_MAX, NULL, NULL, 0), 1);
  join(threads[0]);
  join(threads[2]);
}

CASE(futex_wake_op_changes_the_second_word_and_wakes_on_a_match) {
  pthread_t threads[3];
  const int add_5_if_5 = FUTEX_OP(FUTEX_OP_ADD, 5, FUTEX_OP_CMP_EQ, 5);
  gather_waiters(threads);
  EQUAL(futex(&word, FUTEX_WAKE_OP_PRIVATE, 1, (void *)3, &other_word, add_5_if_5), 0);
  EQUAL(futex(&word, FUTEX_WAKE_OP_PRIVATE, 1, (void *)3, &other_word, add_5_if_5), 3);
  EQUAL(other_word, 10);
  for (int index = 0; index < 3; index++) join(threads[index]);
}
