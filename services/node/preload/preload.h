/*
 * The library that is preloaded into a real program. It replaces the C library's calls for time, waiting, randomness
 * and one serial device. The program runs only during its turns: when it would block, it tells the host what it waits
 * for, and sleeps until the host has moved virtual time on. It has one thread, so nothing here needs a lock.
 */
#ifndef MULTIDROP_PRELOAD_H
#define MULTIDROP_PRELOAD_H

#include <signal.h>
#include <sys/stat.h>
#include <sys/time.h>
#include <termios.h>
#include <time.h>

#include "session.h"

/* Marks a replacement for a function of the C library. Everything else is hidden. */
#define EXPORT __attribute__((visibility("default")))

/* The C library's own version of a function that we replace. */
#define REAL(name)                                      \
  (__extension__({                                      \
    static __typeof__(&name) real_;                     \
    if (!real_) real_ = (__typeof__(&name))find_real(#name); \
    real_;                                              \
  }))

#define SECOND_NS INT64_C(1000000000)
#define MILLISECOND_NS INT64_C(1000000)
#define FOREVER INT64_MAX

/* host.c */
void *find_real(const char *name);
struct session *session(void);
void host_send(enum message_type type, int64_t value, const void *payload, size_t length);
/* Ends this turn, and returns at the start of the next. */
void host_yield(int64_t wake_ns, enum interest interest);
int64_t host_turn_start_ns(void);
_Noreturn void refuse(const char *format, ...) __attribute__((format(printf, 1, 2)));
void warn_user(const char *format, ...) __attribute__((format(printf, 1, 2)));
/* Sets errno, and gives -1. */
int fail_with(int error);

/* clock.c */
int64_t clock_now(void);
/* Charges a little time for a call, so that a loop which never blocks still sees time pass. */
void clock_tick(void);
/* The program has blocked or moved data, so it is not in such a loop. */
void clock_note_progress(void);
bool timespec_is_valid(const struct timespec *time);
int64_t from_timespec(const struct timespec *time);
int64_t from_timeval(const struct timeval *time);
struct timespec to_timespec(int64_t ns);
struct timeval to_timeval(int64_t ns);
/* The value of `clock_now` when that clock will read that time. */
int64_t clock_deadline(clockid_t clock, const struct timespec *time);

/* wait.c */
enum wait_result { WAIT_READY, WAIT_TIMED_OUT, WAIT_INTERRUPTED };
typedef bool ready_fn(void *context);
enum wait_result wait_until(int64_t deadline_ns, enum interest interest, ready_fn *ready, void *context);
/* The same under another signal mask, if one is given. */
enum wait_result wait_masked(const sigset_t *mask, int64_t deadline_ns, ready_fn *ready, void *context);
/* The same, but it goes on after a handler that has SA_RESTART, as `read` and `write` do. */
enum wait_result wait_restarting(int64_t deadline_ns, enum interest interest, ready_fn *ready, void *context);

/* timers.c */
int64_t timers_next(void);
void timers_fire(void);
void timers_forget_descriptor(int fd);

/* signals.c */
/* How many handlers have run for our signals, and how many of those lacked SA_RESTART. */
extern unsigned signals_handled, signals_not_restarting;
void signal_deliver(int number, union sigval value);
bool signal_has_handler(int number);

/* device.c */
struct opening;
int device_open(int flags);
/* NULL if the descriptor is not the serial device. */
struct opening *device_of(int fd);
struct opening *device_of_stat(const struct stat *status);
bool device_is_present(void);
bool device_is_hung_up(const struct opening *opening);
bool device_has_carrier(void);
ssize_t device_read(int fd, struct opening *opening, void *buffer, size_t size);
ssize_t device_write(int fd, struct opening *opening, const void *buffer, size_t size);
int device_drain(struct opening *opening);
int device_flush(int fd, int queue);
int device_lock(struct opening *opening, int operation);
void device_set_exclusive(bool exclusive);
size_t device_unsent(void);
void device_transmit(const void *bytes, size_t size);
/* Takes what reached the device without passing through `write`, and notices closed descriptors. */
void device_collect(void);
void device_resume(const struct resume_header *header, const uint16_t *characters);

/* line-discipline.c */
/* Gives whether the character made anything new readable. */
bool input_add(uint16_t character);
size_t input_available(void);
size_t input_take(void *buffer, size_t size);
void input_clear(void);
/* Gives how many bytes of `buffer` it has sent, with at most `room` bytes going to the line. */
size_t output_process(const uint8_t *buffer, size_t size, size_t room);

/* settings.c */
const struct termios *settings_get(void);
uint32_t settings_bit_rate(void);
/* `bit_rate` counts only if the settings name none of the standard rates. */
int settings_set(int fd, int when, const struct termios *settings, uint32_t bit_rate);
void settings_reset(void);

/* ioctl.c */
int64_t rs485_delay_before_send_ns(void);

/* outside.c */
/* Refuses the program if that descriptor, on which it is about to wait, leads out of the process. */
void require_inside(int fd);

/* random.c */
void random_fill(void *buffer, size_t size);
bool is_random_device(const struct stat *status);

/* files.c */
bool is_device_path(int directory, const char *path);
/* Keeps the program off the real serial ports of this machine. If it gives true, errno is set. */
bool refuses_other_port(const char *path);

#endif
