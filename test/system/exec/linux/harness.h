/*
 * Cases that hold the supervisor to Linux: each runs natively and in virtual time, from the one source.
 *
 *   linux list               every case, and what its far end does, as JSON lines
 *   linux native NAME        on Linux itself, with a pty for a port
 *   linux emulated NAME PORT as a node's program; linux.test.ts plays the far end
 *
 * A case prints nothing unless it fails. It may leave files in the working folder.
 */
#pragma once

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define HERE __FILE_NAME__, __LINE__

/* Cases */

enum needs { NO_PORT, ANY_PORT, EMULATED_PORT };

void add_case(const char *file, const char *name, enum needs needs, void (*run)(void));

#define DEFINE_CASE(name, needs)                                                                                       \
  void case_##name(void);                                                                                              \
  __attribute__((constructor)) static void add_##name(void) { add_case(__FILE_NAME__, #name, needs, case_##name); }    \
  void case_##name(void)

#define CASE(name) DEFINE_CASE(name, NO_PORT)
/* Starts with `port` open and raw. */
#define PORT_CASE(name) DEFINE_CASE(name, ANY_PORT)
/* The same, for what a pty cannot show. Its comment cites the kernel's source. */
#define EMULATED_CASE(name) DEFINE_CASE(name, EMULATED_PORT)

extern bool emulated;

/* Assertions. The first that fails ends the process. */

__attribute__((noreturn, format(printf, 3, 4))) void fail(const char *file, int line, const char *format, ...);
long check_ok(const char *file, int line, const char *call, long result);
void check_equal(const char *file, int line, const char *text, long actual, long expected);
void check_fails(const char *file, int line, const char *call, long result, int error);
void check_bytes(const char *file, int line, const void *actual, long size, const void *expected, long expected_size);
void check_text(const char *file, int line, const char *actual, const char *expected);
void check_reads(const char *file, int line, int fd, const char *expected, long size);

#define CHECK(condition) ((condition) ? (void)0 : fail(HERE, "%s is false", #condition))
/* Gives the call's result, which must not be negative. */
#define OK(call) check_ok(HERE, #call, (call))
#define EQUAL(actual, expected) check_equal(HERE, #actual, (actual), (expected))
#define FAILS(call, error) check_fails(HERE, #call, (call), (error))
#define SAME_TEXT(actual, expected) check_text(HERE, actual, expected)
/* One read gives exactly this literal. */
#define READS(fd, literal) check_reads(HERE, fd, literal, sizeof literal - 1)
#define WRITES(fd, literal) EQUAL(write(fd, literal, sizeof literal - 1), sizeof literal - 1)

/* Time, by a stopwatch that starts with the case. Natively only lower bounds hold, since the machine may be busy. */

#define CALENDAR_START 1577836800
#define MS(ms) ((struct timespec){(ms) / 1000, (ms) % 1000 * 1000000L})
#define MS_TIMEVAL(ms) ((struct timeval){(ms) / 1000, (ms) % 1000 * 1000L})

void start_watch(void);
double elapsed_ms(void);
double ms_of(struct timespec time);
double ms_of_timeval(struct timeval time);
double clock_ms(clockid_t clock);
/* Valid until the thread's next call. */
struct timespec *deadline(clockid_t clock, int ms);
/* Sleeps on through signals. */
void sleep_ms(int ms);
void check_time(const char *file, int line, double native_ms, double earliest_ms, double latest_ms);
void check_left(const char *file, int line, double left_ms, double expected_ms);

#define AT(ms) check_time(HERE, ms, ms, ms)
/* At `ms`, plus the time of some characters: 1 ms each on the bus, and none on a pty. */
#define AT_CHARACTER(ms, count) check_time(HERE, ms, (ms) + (count), (ms) + (count))
#define BETWEEN(earliest, latest) check_time(HERE, earliest, earliest, latest)
/* What remains of a time-out, which on a busy machine may be less. */
#define LEFT(left_ms, expected_ms) check_left(HERE, left_ms, expected_ms)

/* Signals */

extern volatile sig_atomic_t caught[NSIG];

/* Installs a handler that counts in `caught`. */
void catch_signal(int number, int flags);
sigset_t block_signal(int number);
/* Restarts the stopwatch, and raises SIGALRM every 20 ms: a single one could come before a busy machine's call. */
void start_interrupts(int flags);
void stop_interrupts(void);

/* The call waits until a handler with these flags has run, and then gives EINTR. */
#define INTERRUPTED(call, flags)                                                                                       \
  do {                                                                                                                 \
    start_interrupts(flags);                                                                                           \
    FAILS(call, EINTR);                                                                                                \
    AT(20);                                                                                                            \
    stop_interrupts();                                                                                                 \
  } while (0)

/* Threads and children */

pthread_t start_thread(void *(*run)(void *), void *argument);
void *join(pthread_t thread);
/* Zeroed memory that children share. */
void *shared_memory(size_t size);
int status_of(pid_t child);

/* Declares `child`, and runs the block that follows in it. */
#define IN_CHILD(child)                                                                                                \
  pid_t child = OK(fork());                                                                                            \
  for (; child == 0; _exit(0))
#define REAP(child) EQUAL(status_of(child), 0)

/* Descriptors */

/* Room for what a case reads or writes without caring what it is. */
extern char scratch[1 << 16];

/* What poll reports now, of POLLIN, POLLOUT and those that it always reports. */
int events_of(int fd);
/* Waits for one of the events, and gives those that came. */
int wait_for(int fd, int events);
/* The answer of an ioctl that gives an int. */
int ask(int fd, unsigned long request);
void set_nonblocking(int fd, bool on);
/* Reads to the end of the file, and gives the count. */
long read_to_end(int fd);
/* Valid until the next call. */
char *contents_of(const char *path);
void send_descriptor(int socket, int fd);
int receive_descriptor(int socket);
