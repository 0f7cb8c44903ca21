/* Programs that cannot go on in virtual time, and their twins that just can. Usage: runaways NAME [COUNT] */
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define SMALL_STACK (128 * 1024)

static int count;
static atomic_bool is_released;
static pthread_mutex_t locks[2] = {PTHREAD_MUTEX_INITIALIZER, PTHREAD_MUTEX_INITIALIZER};

static pthread_t start_thread(void *(*run)(void *)) {
  pthread_t thread;
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, SMALL_STACK);
  if (pthread_create(&thread, &attributes, run, NULL) != 0) abort();
  return thread;
}

static void *spin_until_released(void *nothing) {
  while (!is_released) continue;
  return nothing;
}

static void spin(void) { spin_until_released(NULL); }
static void spin_in_a_thread(void) { pthread_join(start_thread(spin_until_released), NULL); }

static void spin_until_another_acts(void) {
  pthread_t spinner = start_thread(spin_until_released);
  usleep(1000);
  is_released = 1;
  pthread_join(spinner, NULL);
}

static void print_megabytes(void) {
  static char megabyte[1 << 20];
  memset(megabyte, 'x', sizeof megabyte - 1);
  for (int index = 0; index < count; index++) puts(megabyte);
}

static void *lock_first(void *nothing) {
  pthread_mutex_lock(&locks[0]);
  return nothing;
}

static void lock_twice(void) {
  lock_first(NULL);
  lock_first(NULL);
}

static void *lock_second_and_first(void *nothing) {
  pthread_setname_np(pthread_self(), "worker");
  pthread_mutex_lock(&locks[1]);
  return lock_first(nothing);
}

static void cross_locks(void) {
  lock_first(NULL);
  start_thread(lock_second_and_first);
  usleep(1000);
  pthread_mutex_lock(&locks[1]);
}

static void queue_for_a_held_lock(void) {
  lock_first(NULL);
  for (int index = 1; index < count; index++) start_thread(lock_first);
  lock_first(NULL);
}

static void cross_pipes(void) {
  int down[2], up[2];
  char byte;
  if (pipe(down) < 0 || pipe(up) < 0 || read(fork() == 0 ? down[0] : up[0], &byte, 1) < 0) abort();
}

static void *idle(void *nothing) {
  pause();
  return nothing;
}

static void have_threads(void) {
  for (int index = 1; index < count; index++) start_thread(idle);
}

static void have_processes(void) {
  for (int index = 1; index < count; index++) {
    pid_t child = fork();
    if (child < 0) abort();
    if (child == 0) _exit(pause());
  }
}

static void have_children_in_turn(void) {
  for (int index = 0; index < count; index++) {
    if (fork() == 0) _exit(0);
    if (wait(NULL) < 0) abort();
  }
}

#ifdef __x86_64__
static void call_as_32_bits(void) {
  long getpid_of_i386 = 20;
  __asm__ volatile("int $0x80" : "+a"(getpid_of_i386));
}

static void *release_soon(void *nothing) {
  usleep(1000);
  is_released = 1;
  return nothing;
}

static void spin_on_cpuid(void) {
  start_thread(release_soon);
  for (int leaf = 0; !is_released; leaf = 0) __asm__ volatile("cpuid" : "+a"(leaf) : : "ebx", "ecx", "edx");
}
#endif

#define CASE(name) \
  { #name, name }

static const struct {
  const char *name;
  void (*run)(void);
} CASES[] = {
    CASE(spin),
    CASE(spin_in_a_thread),
    CASE(spin_until_another_acts),
    CASE(print_megabytes),
    CASE(lock_twice),
    CASE(cross_locks),
    CASE(queue_for_a_held_lock),
    CASE(cross_pipes),
    CASE(have_threads),
    CASE(have_processes),
    CASE(have_children_in_turn),
#ifdef __x86_64__
    CASE(call_as_32_bits),
    CASE(spin_on_cpuid),
#endif
};

int main(int word_count, char **words) {
  count = word_count > 2 ? atoi(words[2]) : 0;
  for (size_t index = 0; word_count > 1 && index < sizeof CASES / sizeof *CASES; index++) {
    if (strcmp(words[1], CASES[index].name) != 0) continue;
    CASES[index].run();
    puts("done");
    return 0;
  }
  return 2;
}
