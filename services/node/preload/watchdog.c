/*
 * Notices a turn that will never end. It goes by the program's own CPU time and state, and not by the wall clock
 * alone, so that a busy machine cannot trip it.
 */
#include "watchdog.h"

#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#define MAX_CPU_MS 3000
#define MAX_ASLEEP_MS 2000
#define MAX_ON_DISK_MS 30000
#define MAX_OUTPUT_BYTES (16 * 1024 * 1024)

static int64_t cpu_time_ms(pid_t pid) {
  clockid_t clock;
  struct timespec used;
  if (clock_getcpuclockid(pid, &clock) != 0 || clock_gettime(clock, &used) != 0) return 0;
  return used.tv_sec * 1000 + used.tv_nsec / 1000000;
}

/* The letter of proc(5). If it cannot be read, the program counts as asleep, so that nothing waits for ever. */
static char state_of(pid_t pid, int *threads) {
  char path[32], line[256], state = 'S';
  snprintf(path, sizeof path, "/proc/%d/status", pid);
  FILE *status = fopen(path, "r");
  while (status && fgets(line, sizeof line, status)) {
    if (sscanf(line, "State: %c", &state) == 0) sscanf(line, "Threads: %d", threads);
  }
  if (status) fclose(status);
  return state;
}

static bool is_between_turns(const struct session *session) {
  int unread = 0;
  return session->waiting_for_host && ioctl(session->from_host, FIONREAD, &unread) == 0 && unread == 0;
}

const char *watchdog_check(struct watchdog *watchdog) {
  const struct session *session = watchdog->session;
  int64_t cpu_ms = cpu_time_ms(watchdog->program);
  int threads = 1;
  char state = state_of(watchdog->program, &threads);
  if (threads > 1) return "starts a second thread";
  if (watchdog->turn != session->turns || is_between_turns(session)) {
    watchdog->turn = session->turns;
    watchdog->cpu_at_start_ms = cpu_ms;
    watchdog->asleep_ms = watchdog->on_disk_ms = 0;
    return NULL;
  }
  if (state == 'D') watchdog->on_disk_ms += WATCHDOG_PERIOD_MS;
  else if (state != 'R') watchdog->asleep_ms += WATCHDOG_PERIOD_MS;

  struct stat output;
  const char *reason = NULL;
  if (fstat(STDOUT_FILENO, &output) == 0 && output.st_size > MAX_OUTPUT_BYTES) {
    reason = "is spinning: it printed 16 MB without waiting or reading a clock";
  } else if (cpu_ms - watchdog->cpu_at_start_ms > MAX_CPU_MS) {
    reason = "is spinning: it used 3 s of processor time without waiting or reading a clock";
  } else if (watchdog->asleep_ms > MAX_ASLEEP_MS || watchdog->on_disk_ms > MAX_ON_DISK_MS) {
    reason = "is waiting for something outside the emulator, such as a socket, a pipe or a lock";
  }
  return reason && !session->library_loaded ? NOT_LOADED : reason;
}
