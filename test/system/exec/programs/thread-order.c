/* Threads that start together print their letters. Each makes a system call for each letter, but never blocks. */
#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>

#define LETTERS "abcdef"
#define THREADS (sizeof LETTERS - 1)
#define LETTERS_EACH 3

static pthread_barrier_t start;

static void *print_letter(void *letter) {
  pthread_barrier_wait(&start);
  for (int count = 0; count < LETTERS_EACH; count++) {
    if (write(STDOUT_FILENO, letter, 1) != 1) abort();
  }
  return NULL;
}

int main(void) {
  pthread_t threads[THREADS];
  pthread_barrier_init(&start, NULL, THREADS);
  for (size_t index = 0; index < THREADS; index++) pthread_create(&threads[index], NULL, print_letter, &LETTERS[index]);
  for (size_t index = 0; index < THREADS; index++) pthread_join(threads[index], NULL);
}
