/* Reading the time, in every way, and the times of files. */
#include "harness.h"

#include <sys/resource.h>
#include <sys/sysinfo.h>
#include <sys/times.h>

/* The coarse clocks, and file times, move in ticks. */
#define TICK_MS 10

static const clockid_t CLOCKS[] = {CLOCK_REALTIME, CLOCK_MONOTONIC,       CLOCK_BOOTTIME,        CLOCK_MONOTONIC_RAW,
                                   CLOCK_TAI,      CLOCK_REALTIME_COARSE, CLOCK_MONOTONIC_COARSE};

CASE(every_clock_moves_with_a_sleep) {
  double before[COUNT(CLOCKS)];
  for (size_t index = 0; index < COUNT(CLOCKS); index++) before[index] = clock_ms(CLOCKS[index]);
  sleep_ms(200);
  for (size_t index = 0; index < COUNT(CLOCKS); index++) {
    struct timespec resolution;
    double passed = clock_ms(CLOCKS[index]) - before[index];
    OK(clock_getres(CLOCKS[index], &resolution));
    CHECK(ms_of(resolution) > 0 && ms_of(resolution) <= TICK_MS);
    CHECK(passed > 150);
    if (emulated) CHECK(passed < 200.2 + ms_of(resolution));
  }
  FAILS(clock_gettime(99, &(struct timespec){0}), EINVAL);
}

CASE(library_and_raw_system_calls_share_one_calendar) {
  struct timespec raw;
  struct timeval of_day;
  struct timeval raw_of_day;
  sleep_ms(emulated ? 2000 : 0);
  time_t seconds = time(NULL);
  double before = clock_ms(CLOCK_REALTIME);
  OK(syscall(SYS_clock_gettime, CLOCK_REALTIME, &raw));
  double after = clock_ms(CLOCK_REALTIME);
  CHECK(before <= ms_of(raw) && ms_of(raw) <= after);
  OK(gettimeofday(&of_day, NULL));
  OK(syscall(SYS_gettimeofday, &raw_of_day, NULL));
  CHECK(seconds <= raw.tv_sec && raw.tv_sec <= of_day.tv_sec && of_day.tv_sec <= raw_of_day.tv_sec);
  if (emulated) CHECK(seconds == CALENDAR_START + 2 && raw_of_day.tv_sec == seconds);
  FAILS(syscall(SYS_clock_gettime, CLOCK_REALTIME, NULL), EFAULT);
}

CASE(busy_loop_on_the_clock_ends_and_uses_processor_time) {
  double before = clock_ms(CLOCK_PROCESS_CPUTIME_ID);
  while (elapsed_ms() < 50) continue;
  BETWEEN(50, 52.5);
  CHECK(clock_ms(CLOCK_PROCESS_CPUTIME_ID) > before);
}

CASE(sleeping_uses_no_processor_time) {
  struct rusage usage;
  struct tms ticks;
  clockid_t own;
  long second = sysconf(_SC_CLK_TCK);
  clock_t began = times(&ticks);
  sleep_ms(500);
  clock_t passed = times(&ticks) - began;
  CHECK(passed >= second * 0.45);
  if (emulated) EQUAL(passed, second / 2);
  CHECK(ticks.tms_utime + ticks.tms_stime < second / 4);
  CHECK(clock() < CLOCKS_PER_SEC / 4);
  CHECK(clock_ms(CLOCK_THREAD_CPUTIME_ID) < 250);
  EQUAL(pthread_getcpuclockid(pthread_self(), &own), 0);
  CHECK(clock_ms(own) < 250);
  EQUAL(clock_getcpuclockid(getpid(), &own), 0);
  CHECK(clock_ms(own) < 250);
  OK(getrusage(RUSAGE_SELF, &usage));
  CHECK(ms_of_timeval(usage.ru_utime) + ms_of_timeval(usage.ru_stime) < 250);
}

CASE(uptime_is_the_boot_clock) {
  struct sysinfo system;
  sleep_ms(emulated ? 5000 : 0);
  double before = clock_ms(CLOCK_BOOTTIME) / 1e3;
  double uptime = atof(contents_of("/proc/uptime"));
  OK(sysinfo(&system));
  double after = clock_ms(CLOCK_BOOTTIME) / 1e3;
  CHECK(before - 0.02 <= uptime && uptime <= after);
  CHECK(before - 1 <= system.uptime && system.uptime <= after + 1);
}

static struct stat stat_of(const char *path) {
  struct stat status;
  OK(stat(path, &status));
  return status;
}

/* Sleeps first, so that what happens next gets a later time than all before. */
static double mark(void) {
  sleep_ms(3 * TICK_MS);
  return clock_ms(CLOCK_REALTIME_COARSE);
}

static bool is_since(struct timespec time, double mark_ms) {
  return ms_of(time) >= mark_ms && ms_of(time) <= clock_ms(CLOCK_REALTIME);
}

CASE(new_file_bears_the_time) {
  struct stat status;
  struct statx extended;
  double created = mark();
  int fd = OK(open("file", O_WRONLY | O_CREAT, 0600));
  double later = mark();
  OK(fstat(fd, &status));
  CHECK(is_since(status.st_mtim, created) && is_since(status.st_ctim, created) && is_since(status.st_atim, created));
  CHECK(!is_since(status.st_mtim, later));
  OK(statx(AT_FDCWD, "file", 0, STATX_BASIC_STATS, &extended));
  EQUAL(extended.stx_mtime.tv_sec, status.st_mtim.tv_sec);
  EQUAL(extended.stx_mtime.tv_nsec, status.st_mtim.tv_nsec);
  OK(fstat(fileno(tmpfile()), &status));
  CHECK(is_since(status.st_mtim, later));
}

CASE(writing_and_truncating_move_mtime_but_reading_and_renaming_do_not) {
  int fd = OK(open("file", O_WRONLY | O_CREAT, 0600));
  double written = mark();
  WRITES(fd, "text");
  double idle = mark();
  SAME_TEXT(contents_of("file"), "text");
  OK(rename("file", "moved"));
  CHECK(is_since(stat_of("moved").st_mtim, written));
  CHECK(!is_since(stat_of("moved").st_mtim, idle));
  OK(ftruncate(fd, 1));
  CHECK(is_since(stat_of("moved").st_mtim, idle));
}

CASE(utimensat_sets_given_times_or_now) {
  int fd = OK(open("file", O_WRONLY | O_CREAT, 0600));
  OK(utimensat(AT_FDCWD, "file", (struct timespec[]){{1000, 0}, {2000000000, 0}}, 0));
  EQUAL(stat_of("file").st_atime, 1000);
  EQUAL(stat_of("file").st_mtime, 2000000000);
  double touched = mark();
  OK(futimens(fd, (struct timespec[]){{0, UTIME_OMIT}, {0, UTIME_NOW}}));
  EQUAL(stat_of("file").st_atime, 1000);
  CHECK(is_since(stat_of("file").st_mtim, touched));
  OK(utimes("file", NULL));
  CHECK(is_since(stat_of("file").st_atim, touched));
}

CASE(folder_time_moves_with_its_entries) {
  double changed = mark();
  OK(mkdir("folder", 0700));
  CHECK(is_since(stat_of("folder").st_mtim, changed));
  changed = mark();
  OK(creat("folder/file", 0600));
  CHECK(is_since(stat_of("folder").st_mtim, changed));
  changed = mark();
  OK(unlink("folder/file"));
  CHECK(is_since(stat_of("folder").st_mtim, changed));
}

/* Only a process that repeats itself is charged for such calls. */
EMULATED_CASE(many_short_children_do_not_slow_the_clock) {
  for (int count = 0; count < 8; count++) {
    IN_CHILD(child) {
      for (int calls = 0; calls < 10000; calls++) getpid();
    }
    REAP(child);
  }
  CHECK(elapsed_ms() < 1);
}
