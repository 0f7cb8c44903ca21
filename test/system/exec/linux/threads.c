/* The life of threads. */
#include "harness.h"

#include <dirent.h>
#include <sched.h>
#include <stdatomic.h>

static void *nap(void *ms) {
  sleep_ms((intptr_t)ms);
  return ms;
}

CASE(threads_sleep_side_by_side_and_are_joined) {
  pthread_t slow = start_thread(nap, (void *)50);
  pthread_t quick = start_thread(nap, (void *)20);
  EQUAL((intptr_t)join(quick), 20);
  AT(20);
  EQUAL((intptr_t)join(slow), 50);
  AT(50);
}

static void *read_for_ever(void *ends) {
  OK(read(*(int *)ends, scratch, 1));
  return NULL;
}

CASE(cancel_ends_a_sleep_and_a_read) {
  int ends[2];
  OK(pipe(ends));
  pthread_t threads[] = {start_thread(nap, (void *)100000), start_thread(read_for_ever, ends)};
  EQUAL(pthread_timedjoin_np(threads[0], NULL, deadline(CLOCK_REALTIME, 20)), ETIMEDOUT);
  for (size_t index = 0; index < COUNT(threads); index++) {
    EQUAL(pthread_cancel(threads[index]), 0);
    CHECK(join(threads[index]) == PTHREAD_CANCELED);
  }
  AT(20);
}

static void *outlive(void *main_thread) {
  join(*(pthread_t *)main_thread);
  sleep_ms(20);
  _exit(7);
}

CASE(process_outlives_its_main_thread) {
  static pthread_t main_thread;
  IN_CHILD(child) {
    main_thread = pthread_self();
    start_thread(outlive, &main_thread);
    pthread_exit(NULL);
  }
  EQUAL(status_of(child), W_EXITCODE(7, 0));
  AT(20);
}

CASE(exit_ends_sleeping_threads) {
  IN_CHILD(child) {
    start_thread(nap, (void *)100000);
    sleep_ms(20);
  }
  REAP(child);
  AT(20);
}

static atomic_bool raised;

static void *raise_flag(void *unused) {
  sleep_ms(20);
  raised = true;
  return unused;
}

CASE(loop_of_sched_yield_lets_time_pass) {
  start_thread(raise_flag, NULL);
  while (!raised) sched_yield();
  BETWEEN(20, 22);
}

static void *check_identity(void *unused) {
  char path[64];
  char name[16];
  CHECK(gettid() != getpid());
  EQUAL(pthread_setname_np(pthread_self(), "worker"), 0);
  sprintf(path, "/proc/self/task/%d/comm", gettid());
  SAME_TEXT(contents_of(path), "worker\n");
  EQUAL(pthread_getname_np(pthread_self(), name, sizeof name), 0);
  SAME_TEXT(name, "worker");
  int listed = 0;
  DIR *tasks = opendir("/proc/self/task");
  for (struct dirent *entry; (entry = readdir(tasks));) listed += atoi(entry->d_name) == gettid();
  EQUAL(listed, 1);
  return unused;
}

CASE(thread_has_its_own_id_in_proc) {
  EQUAL(gettid(), getpid());
  join(start_thread(check_identity, NULL));
}

CASE(affinity_names_the_processor_in_use) {
  cpu_set_t set;
  OK(sched_getaffinity(getpid(), sizeof set, &set));
  CHECK(CPU_ISSET(OK(sched_getcpu()), &set));
  EQUAL(pthread_setaffinity_np(pthread_self(), sizeof set, &set), 0);
  if (emulated) EQUAL(CPU_COUNT(&set), 1);
  if (emulated) EQUAL(sysconf(_SC_NPROCESSORS_ONLN), 1);
}
