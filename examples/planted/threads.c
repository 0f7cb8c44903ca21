/* Two threads poll a meter each, through one port. Bug: race. */
#include "rtu.h"
#include <pthread.h>
#include <stdatomic.h>
#include <time.h>

static const char *path;
static int port;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static atomic_bool is_busy;

/* The bug tests a flag and sets it only after a system call, during which the other thread may run. */
static void take_port(void) {
  if (!has_bug("race")) pthread_mutex_lock(&lock);
  while (is_busy) usleep(10000);
  tcflush(port, TCIFLUSH);
  is_busy = true;
}

static void leave_port(void) {
  usleep(10000);
  is_busy = false;
  if (!has_bug("race")) pthread_mutex_unlock(&lock);
}

static void *keep_polling(void *meter) {
  int slave = *(int *)meter;
  for (;;) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &(struct timespec){now.tv_sec + 1, 0}, NULL);
    uint8_t request[8] = {slave, 3, 0, 0, 0, 1}, reply[7];
    take_port();
    int length = send_frame(port, request, 6) ? receive(port, reply, 7, 300) : -1;
    if (length == 7 && crc_of(reply, 7) == 0 && reply[0] == slave && reply[1] == 3) report(slave, reply + 3);
    if (length < 0) {
      close(port);
      port = open_port(path);
    }
    leave_port();
  }
  return NULL;
}

int main(int argc, char **argv) {
  if (argc != 2) return 2;
  static int meters[] = {17, 18};
  port = open_port(path = argv[1]);
  pthread_t other;
  pthread_create(&other, NULL, keep_polling, &meters[0]);
  keep_polling(&meters[1]);
}
