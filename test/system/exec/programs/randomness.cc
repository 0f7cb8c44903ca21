// Prints a line for each thing that differs between two runs on Linux: its name, a colon and its value.
#include <sys/auxv.h>
#include <sys/random.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstdint>
#include <cstring>
#include <fstream>
#include <iostream>
#include <random>
#include <thread>

#ifdef __x86_64__
#include <cpuid.h>
#include <x86intrin.h>
#endif

template <typename Value>
static void show(const char *name, Value value) {
  std::cout << name << ": " << value << std::endl;
}

static uint64_t from_getrandom() {
  uint64_t value;
  if (getrandom(&value, sizeof value, 0) != sizeof value) abort();
  return value;
}

static uint64_t from_device(const char *path) {
  uint64_t value;
  if (!std::ifstream(path).read(reinterpret_cast<char *>(&value), sizeof value)) abort();
  return value;
}

static uint64_t from_auxiliary_vector() {
  uint64_t value;
  memcpy(&value, reinterpret_cast<void *>(getauxval(AT_RANDOM)), sizeof value);
  return value;
}

static std::string line_of(const char *path) {
  std::string line;
  if (!std::getline(std::ifstream(path), line)) abort();
  return line;
}

int main() {
  show("getrandom", from_getrandom());
  show("/dev/urandom", from_device("/dev/urandom"));
  show("/dev/random", from_device("/dev/random"));
  show("AT_RANDOM", from_auxiliary_vector());
  show("std::random_device", std::random_device()());
  show("uuid", line_of("/proc/sys/kernel/random/uuid"));
  show("boot_id", line_of("/proc/sys/kernel/random/boot_id"));
  show("process id", getpid());
  show("parent's id", getppid());
  std::thread([] { show("thread's id", gettid()); }).join();
  if (fork() == 0) {
    show("getrandom in a child", from_getrandom());
    return 0;
  }
  show("child's id", wait(nullptr));
#ifdef __x86_64__
  unsigned processor, a, b, c, d;
  __cpuid(1, a, b, c, d);
  show("has rdrand", !!(c & bit_RDRND));
  show("has SSE2", !!(d & bit_SSE2));
  __cpuid_count(7, 0, a, b, c, d);
  show("has rdseed", !!(b & bit_RDSEED));
  uint64_t start = __rdtsc();
  usleep(250000);
  uint64_t end = __rdtscp(&processor);
#else
  uint64_t start, end, frequency;
  __asm__ volatile("mrs %0, cntvct_el0" : "=r"(start));
  usleep(250000);
  __asm__ volatile("mrs %0, cntvct_el0" : "=r"(end));
  __asm__ volatile("mrs %0, cntfrq_el0" : "=r"(frequency));
  show("counter's frequency", frequency);
#endif
  show("counter", start);
  show("counter after 250 ms", end - start);
}
