/* Programs for the tests of randomness, refusals and verdicts. Linux's own behaviour is tested in ../linux. */
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <unistd.h>

#define DEVICE "/dev/ttyUSB0"

#define CHECK(condition) ((condition) ? (void)0 : (printf("line %d: %s\n", __LINE__, #condition), exit(1)))
#define FAILS(call, error) CHECK((call) == -1 && errno == (error))

static int fd;
static char got[5000];

static void randomness(void) {
  unsigned values[3];
  FILE *stream = fopen("/dev/urandom", "r");
  CHECK(getrandom(values, 4, 0) == 4 && read(open("/dev/random", O_RDONLY), values + 1, 4) == 4 && fread(values + 2, 4, 1, stream) == 1);
  printf("%x %x %x %d\n", values[0], values[1], values[2], getpid());
}

static void *nothing(void *argument) { return argument; }

static void threads(void) { pthread_create(&(pthread_t){0}, NULL, nothing, NULL); }
static void forks(void) { CHECK(fork() >= 0); }
static void spins(void) { for (;;) continue; }
static void floods(void) { for (memset(got, 'x', 4000);;) puts(got); }
static void deadlocks(void) { pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER; pthread_mutex_lock(&lock), pthread_mutex_lock(&lock); }
static void spins_on_damage(void) { while (read(fd, got, 1) == 1 && got[0] != '`') continue; spins(); }
static void crashes(void) { fputs("last words", stderr), raise(SIGSEGV); }
static void opens_another(void) { FAILS(open("/dev/ttyS7", O_RDWR), ENOENT); }
static void idles(void) { puts("started"), pause(); }

int main(int argc, char **argv) {
#define CASE(name) {#name, name}
  static const struct { const char *name; void (*run)(void); } CASES[] = {
      CASE(randomness), CASE(threads), CASE(forks), CASE(spins), CASE(floods), CASE(deadlocks), CASE(spins_on_damage),
      CASE(crashes), CASE(opens_another), CASE(idles)};
  fd = open(DEVICE, O_RDWR | O_NOCTTY);
  CHECK(fd >= 0 && argc >= 2);
  for (size_t index = 0; index < sizeof CASES / sizeof *CASES; index++) {
    if (strcmp(argv[1], CASES[index].name) == 0) return CASES[index].run(), 0;
  }
  return 2;
}
