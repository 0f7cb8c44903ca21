/* Everything that programs seed themselves from follows from the run's seed. */
#include <stdlib.h>
#include <sys/random.h>
#include <sys/syscall.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "preload.h"

/* Above the kernel's largest process id, so that it can name no other process. */
#define OWN_PID 4194305

/* Steele, Lea and Flood's SplitMix64. */
static uint64_t next_random(void) {
  uint64_t mixed = session()->random_state += UINT64_C(0x9e3779b97f4a7c15);
  mixed = (mixed ^ mixed >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
  mixed = (mixed ^ mixed >> 27) * UINT64_C(0x94d049bb133111eb);
  return mixed ^ mixed >> 31;
}

void random_fill(void *buffer, size_t size) {
  for (size_t index = 0; index < size; index++) ((uint8_t *)buffer)[index] = (uint8_t)next_random();
}

/* /dev/random and /dev/urandom. */
bool is_random_device(const struct stat *status) {
  return S_ISCHR(status->st_mode) && (status->st_rdev == makedev(1, 8) || status->st_rdev == makedev(1, 9));
}

EXPORT ssize_t getrandom(void *buffer, size_t size, unsigned flags) {
  (void)flags;
  random_fill(buffer, size);
  return (ssize_t)size;
}

EXPORT int getentropy(void *buffer, size_t size) {
  random_fill(buffer, size);
  return 0;
}

EXPORT uint32_t arc4random(void) { return (uint32_t)next_random(); }
EXPORT uint32_t arc4random_uniform(uint32_t bound) { return bound ? (uint32_t)(next_random() % bound) : 0; }
EXPORT void arc4random_buf(void *buffer, size_t size) { random_fill(buffer, size); }

/* C++'s `std::random_device`, which would otherwise ask the processor. */
EXPORT unsigned _ZNSt13random_device9_M_getvalEv(void *device) {
  (void)device;
  return (unsigned)next_random();
}

/* `srand(getpid())` is common, and so is printing the id. */
EXPORT pid_t getpid(void) { return OWN_PID; }

static pid_t real_pid(pid_t pid) { return pid == OWN_PID ? (pid_t)syscall(SYS_getpid) : pid; }

EXPORT int kill(pid_t pid, int number) { return REAL(kill)(real_pid(pid), number); }

EXPORT int sigqueue(pid_t pid, int number, const union sigval value) { return REAL(sigqueue)(real_pid(pid), number, value); }
