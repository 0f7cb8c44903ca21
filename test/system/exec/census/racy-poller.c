/*
 * Two threads poll slave 17, whose registers 0 and 1 hold 100 and 101, for ten seconds.
 *
 * The planted race: a thread lets go of the bus before it logs, and the log names the register from a variable that the
 * bus's lock guards. That goes wrong only if the other thread runs between two adjacent system calls, the futex wake of
 * the unlock and the reading of the clock. -DMENDED holds the lock until the line is logged.
 *
 * No fault on the bus makes it print WRONG: the threads ask for replies of different sizes, so a late one is refused.
 */
#include "rtu.h"

#include <pthread.h>
#include <stdio.h>
#include <time.h>

#define ROUNDS 10

static pthread_mutex_t bus = PTHREAD_MUTEX_INITIALIZER;
static int port;
static int current_register;
static struct timespec start;

static void log_reading(bool answered, int value) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  int address = current_register;
  long second = now.tv_sec - start.tv_sec;
  if (!answered) printf("%ld s: no answer\n", second);
  else printf("%ld s: register %d is %d%s\n", second, address, value, value == 100 + address ? "" : ": WRONG");
}

static void poll_once(int address) {
  int values[MOST_REGISTERS] = {0};
  pthread_mutex_lock(&bus);
  current_register = address;
  bool answered = read_registers(port, address + 1, values);
#ifdef MENDED
  log_reading(answered, values[address]);
  pthread_mutex_unlock(&bus);
#else
  pthread_mutex_unlock(&bus);
  log_reading(answered, values[address]);
#endif
}

/* Both threads are due at the same moment, so one always waits for the other. */
static void *poll_each_second(void *address) {
  struct timespec due = start;
  for (int round = 0; round < ROUNDS; round++, due.tv_sec++) {
    clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &due, NULL);
    poll_once((intptr_t)address);
  }
  return NULL;
}

int main(int count, char **words) {
  pthread_t threads[2];
  if (count != 2) return 2;
  /* A port that is unplugged just now gives no answers, which is no failure of the poller. */
  port = open_port(words[1]);
  setlinebuf(stdout);
  clock_gettime(CLOCK_MONOTONIC, &start);
  for (intptr_t address = 0; address < 2; address++) {
    pthread_create(&threads[address], NULL, poll_each_second, (void *)address);
  }
  for (int address = 0; address < 2; address++) pthread_join(threads[address], NULL);
  return 0;
}
