/*
 * Usage: debugged DEVICE [ENDING]. Three threads ask slave 17 in turn and print what they got, so that any change in
 * their order shows in the trace. Then it ends in the way that is named.
 */
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

static const unsigned char REQUEST[] = {0x11, 0x03, 0x00, 0x00, 0x00, 0x01, 0x86, 0x9a};

static pthread_mutex_t port_lock = PTHREAD_MUTEX_INITIALIZER;
static int port, replies;
static volatile int spins = 1;

static double half(int value) { return value / 2.0; }

static int value_in(const unsigned char *reply) {
  int value = reply[3] << 8 | reply[4];
  replies++;
  return value;
}

static int ask(void) {
  unsigned char reply[7];
  if (write(port, REQUEST, sizeof REQUEST) < 0) exit(2);
  for (size_t got = 0; got < sizeof reply;) got += read(port, reply + got, sizeof reply - got);
  usleep(5000);
  return value_in(reply);
}

static void *poll_meter(void *name) {
  for (int round = 0; round < 3; round++) {
    struct timespec now;
    pthread_mutex_lock(&port_lock);
    int value = ask();
    pthread_mutex_unlock(&port_lock);
    clock_gettime(CLOCK_MONOTONIC, &now);
    printf("%s %.1f %ld\n", (char *)name, half(value), now.tv_nsec);
  }
  return NULL;
}

static void on_signal(int number) { printf("signal %d\n", number); }

static void in_child(int generation) { printf("child %d\n", generation); }

static void fork_child(void) {
  if (fork() == 0) {
    in_child(1);
    execlp("echo", "echo", "replaced", NULL);
  }
  wait(NULL);
  if (system("echo spawned") != 0) exit(2);
}

/* It finds what its last life left on the disk. */
static void recover(void) { puts("recovered"); }

static void finish(const char *ending) {
  if (strcmp(ending, "crash") == 0) *(volatile int *)8 = 1;
  if (strcmp(ending, "abort") == 0) abort();
  if (strcmp(ending, "fork") == 0) fork_child();
  if (strcmp(ending, "deadlock") == 0) pthread_mutex_lock(&port_lock), pthread_mutex_lock(&port_lock);
  if (strcmp(ending, "spin") == 0) {
    puts("spinning");
    while (spins) continue;
  }
  if (strcmp(ending, "signals") == 0) raise(SIGINT), raise(SIGUSR1), raise(SIGRTMIN + 2), raise(SIGTRAP);
  if (strcmp(ending, "lives") == 0 && open("mark", O_CREAT | O_EXCL, 0644) < 0 && errno == EEXIST) recover();
  if (strcmp(ending, "lives") == 0) pause();
}

int main(int count, char **words) {
  pthread_t first, second;
  int caught[] = {SIGINT, SIGUSR1, SIGRTMIN + 2, SIGTRAP};
  for (int index = 0; index < 4; index++) signal(caught[index], on_signal);
  port = open(words[1], O_RDWR);
  pthread_create(&first, NULL, poll_meter, "first");
  pthread_create(&second, NULL, poll_meter, "second");
  poll_meter("main");
  pthread_join(first, NULL);
  pthread_join(second, NULL);
  finish(count > 2 ? words[2] : "");
}
