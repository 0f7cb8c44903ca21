/* Usage: leaky BYTES SECONDS. Loses that many bytes, and ends after that time or at SIGTERM. */
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static pthread_barrier_t is_held;

static void do_nothing(int number) { (void)number; }

/* In a thread that ends, so that no stale copy of the pointer is left on a stack. */
static void *lose(void *size) {
  void *volatile lost = atoi(size) > 0 ? malloc(atoi(size)) : NULL;
  (void)lost;
  return NULL;
}

/* This is no leak, but only the stack of a thread that is still alive shows that. */
static void *hold(void *nothing) {
  void *volatile held = malloc(1000);
  pthread_barrier_wait(&is_held);
  while (held) pause();
  return nothing;
}

int main(int count, char **words) {
  pthread_t holder, loser;
  if (count != 3) return 2;
  signal(SIGTERM, do_nothing);
  pthread_barrier_init(&is_held, NULL, 2);
  pthread_create(&holder, NULL, hold, NULL);
  pthread_barrier_wait(&is_held);
  pthread_create(&loser, NULL, lose, words[1]);
  pthread_join(loser, NULL);
  sleep(atoi(words[2]));
  fputs("leaving\n", stderr);
}
