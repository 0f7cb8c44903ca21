/* Assertions, and the calls that many cases share. */
#include "harness.h"

#include <ctype.h>
#include <stdarg.h>
#include <sys/mman.h>
#include <sys/socket.h>

/* The calls between two events cost a microsecond each. */
#define VIRTUAL_SLACK_MS 0.2
/* A time-out that Linux counts in ticks may end up to one tick early. */
#define NATIVE_SHARE 0.9

bool emulated;
volatile sig_atomic_t caught[NSIG];
char scratch[1 << 16];

static double watch_start_ms;

void fail(const char *file, int line, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  dprintf(STDERR_FILENO, "%s:%d: ", file, line);
  vdprintf(STDERR_FILENO, format, arguments);
  dprintf(STDERR_FILENO, "\n");
  _exit(1);
}

long check_ok(const char *file, int line, const char *call, long result) {
  if (result < 0) fail(file, line, "%s: %s", call, strerrorname_np(errno));
  return result;
}

void check_equal(const char *file, int line, const char *text, long actual, long expected) {
  if (actual == expected) return;
  if (actual == -1) fail(file, line, "%s is -1 (%s), not %ld", text, strerrorname_np(errno), expected);
  fail(file, line, "%s is %ld, not %ld", text, actual, expected);
}

void check_fails(const char *file, int line, const char *call, long result, int error) {
  if (result != -1) fail(file, line, "%s gave %ld, not %s", call, result, strerrorname_np(error));
  if (errno != error) fail(file, line, "%s gave %s, not %s", call, strerrorname_np(errno), strerrorname_np(error));
}

static char *escaped(const unsigned char *bytes, long size) {
  char *text = calloc(size + 1, 4);
  char *end = text;
  for (long index = 0; index < size; index++) {
    end += sprintf(end, isprint(bytes[index]) ? "%c" : "\\%03o", bytes[index]);
  }
  return text;
}

void check_bytes(const char *file, int line, const void *actual, long size, const void *expected, long expected_size) {
  if (size == expected_size && memcmp(actual, expected, size) == 0) return;
  fail(file, line, "got \"%s\", not \"%s\"", escaped(actual, size), escaped(expected, expected_size));
}

void check_text(const char *file, int line, const char *actual, const char *expected) {
  check_bytes(file, line, actual, strlen(actual), expected, strlen(expected));
}

void check_reads(const char *file, int line, int fd, const char *expected, long size) {
  char bytes[256];
  long count = check_ok(file, line, "read", read(fd, bytes, sizeof bytes));
  check_bytes(file, line, bytes, count, expected, size);
}

double ms_of(struct timespec time) {
  return time.tv_sec * 1e3 + time.tv_nsec / 1e6;
}

double ms_of_timeval(struct timeval time) {
  return time.tv_sec * 1e3 + time.tv_usec / 1e3;
}

double clock_ms(clockid_t clock) {
  struct timespec time;
  OK(clock_gettime(clock, &time));
  return ms_of(time);
}

void start_watch(void) {
  watch_start_ms = clock_ms(CLOCK_MONOTONIC);
}

double elapsed_ms(void) {
  return clock_ms(CLOCK_MONOTONIC) - watch_start_ms;
}

struct timespec *deadline(clockid_t clock, int ms) {
  static _Thread_local struct timespec time;
  OK(clock_gettime(clock, &time));
  long nanoseconds = time.tv_nsec + ms * 1000000L;
  time.tv_sec += nanoseconds / 1000000000;
  time.tv_nsec = nanoseconds % 1000000000;
  return &time;
}

void sleep_ms(int ms) {
  struct timespec end = *deadline(CLOCK_MONOTONIC, ms);
  while (clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &end, NULL) == EINTR) continue;
}

void check_time(const char *file, int line, double native_ms, double earliest_ms, double latest_ms) {
  double now = elapsed_ms();
  if (!emulated && now < native_ms * NATIVE_SHARE) fail(file, line, "at %.3f ms, before %g", now, native_ms);
  if (emulated && now < earliest_ms - VIRTUAL_SLACK_MS) fail(file, line, "at %.3f ms, before %g", now, earliest_ms);
  if (emulated && now > latest_ms + VIRTUAL_SLACK_MS) fail(file, line, "at %.3f ms, after %g", now, latest_ms);
}

void check_left(const char *file, int line, double left_ms, double expected_ms) {
  double least = emulated ? expected_ms - VIRTUAL_SLACK_MS : 0;
  /* Natively the call may also have begun late, after the timer that interrupts it was set. */
  double most = expected_ms + (emulated ? VIRTUAL_SLACK_MS : 25);
  if (left_ms < least || left_ms > most) fail(file, line, "%.3f ms are left, not %g", left_ms, expected_ms);
}

static void count_signal(int number) {
  caught[number]++;
}

void catch_signal(int number, int flags) {
  OK(sigaction(number, &(struct sigaction){.sa_handler = count_signal, .sa_flags = flags}, NULL));
}

sigset_t block_signal(int number) {
  sigset_t set;
  sigemptyset(&set);
  sigaddset(&set, number);
  EQUAL(pthread_sigmask(SIG_BLOCK, &set, NULL), 0);
  return set;
}

void start_interrupts(int flags) {
  catch_signal(SIGALRM, flags);
  caught[SIGALRM] = 0;
  start_watch();
  OK(setitimer(ITIMER_REAL, &(struct itimerval){MS_TIMEVAL(20), MS_TIMEVAL(20)}, NULL));
}

void stop_interrupts(void) {
  OK(setitimer(ITIMER_REAL, &(struct itimerval){0}, NULL));
}

pthread_t start_thread(void *(*run)(void *), void *argument) {
  pthread_t thread;
  EQUAL(pthread_create(&thread, NULL, run, argument), 0);
  return thread;
}

void *join(pthread_t thread) {
  void *result;
  EQUAL(pthread_join(thread, &result), 0);
  return result;
}

void *shared_memory(size_t size) {
  void *memory = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  CHECK(memory != MAP_FAILED);
  return memory;
}

int status_of(pid_t child) {
  int status;
  EQUAL(TEMP_FAILURE_RETRY(waitpid(child, &status, 0)), child);
  return status;
}

int events_of(int fd) {
  struct pollfd watched = {fd, POLLIN | POLLOUT, 0};
  OK(poll(&watched, 1, 0));
  return watched.revents;
}

int wait_for(int fd, int events) {
  struct pollfd watched = {fd, events, 0};
  EQUAL(poll(&watched, 1, -1), 1);
  return watched.revents;
}

int ask(int fd, unsigned long request) {
  int answer = -1;
  OK(ioctl(fd, request, &answer));
  return answer;
}

void set_nonblocking(int fd, bool on) {
  int others = OK(fcntl(fd, F_GETFL)) & ~O_NONBLOCK;
  OK(fcntl(fd, F_SETFL, others | (on ? O_NONBLOCK : 0)));
}

long read_to_end(int fd) {
  long total = 0;
  for (long count; (count = OK(read(fd, scratch, sizeof scratch))) > 0;) total += count;
  return total;
}

char *contents_of(const char *path) {
  static char text[8192];
  int fd = open(path, O_RDONLY);
  if (fd < 0) fail(HERE, "%s: %s", path, strerrorname_np(errno));
  text[OK(read(fd, text, sizeof text - 1))] = '\0';
  close(fd);
  return text;
}

union rights {
  struct cmsghdr header;
  char space[CMSG_SPACE(sizeof(int))];
};

static struct msghdr message_with(union rights *rights) {
  static struct iovec byte = {scratch, 1};
  return (struct msghdr){.msg_iov = &byte, .msg_iovlen = 1, .msg_control = rights, .msg_controllen = sizeof *rights};
}

void send_descriptor(int socket, int fd) {
  union rights rights = {{.cmsg_len = CMSG_LEN(sizeof fd), .cmsg_level = SOL_SOCKET, .cmsg_type = SCM_RIGHTS}};
  struct msghdr message = message_with(&rights);
  memcpy(CMSG_DATA(&rights.header), &fd, sizeof fd);
  EQUAL(sendmsg(socket, &message, 0), 1);
}

int receive_descriptor(int socket) {
  union rights rights = {0};
  struct msghdr message = message_with(&rights);
  int fd;
  EQUAL(recvmsg(socket, &message, 0), 1);
  EQUAL(rights.header.cmsg_type, SCM_RIGHTS);
  memcpy(&fd, CMSG_DATA(&rights.header), sizeof fd);
  return fd;
}
