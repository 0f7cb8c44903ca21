#include "tty/opening.h"

#include <fcntl.h>
#include <poll.h>

#include "core/tracer.h"
#include "core/wait.h"
#include "process/signal.h"
#include "time/clock.h"
#include "tty/input.h"
#include "tty/locks.h"
#include "tty/queue.h"
#include "tty/session.h"
#include "tty/uart.h"

bool port_is_exclusive;

static void describe(const struct file *file, struct stat *status) {
  (void)file;
  tty_describe_node(status);
}

static void forget_users(void) {
  input_flush();
  port_is_exclusive = false;
}

static void release(struct file *file) {
  struct opening *opening = (struct opening *)file;
  locks_release_opening(opening);
  stand_in_close(&opening->stand_in);
  if (tty_is_open()) return;
  forget_users();
  uart_close();
}

static const struct file_type PORT = {
    .read = opening_read, .write = opening_write, .ioctl = opening_ioctl, .describe = describe, .release = release};

struct opening *tty_opening(struct file *file) {
  return file && file->type == &PORT ? (struct opening *)file : NULL;
}

struct opening *opening_after(const struct opening *previous) {
  struct file *file = previous ? previous->stand_in.file.next : files;
  while (file && (!tty_opening(file) || tty_opening(file)->is_hung_up)) file = file->next;
  return tty_opening(file);
}

bool tty_is_open(void) { return opening_after(NULL) != NULL; }

void openings_update(bool new_input) {
  short events = (queue_is_ready() ? POLLIN : 0) | (uart.unsent < UART_LOW_WATER ? POLLOUT : 0);
  FOR_EACH_OPENING (opening) stand_in_set_ready(&opening->stand_in, events, new_input);
}

void openings_hang_up(void) {
  FOR_EACH_OPENING (opening) {
    opening->is_hung_up = true;
    stand_in_hang_up(&opening->stand_in);
    locks_release_opening(opening);
  }
  forget_users();
  session_hang_up();
  wake_waiting(WAIT_DEVICE_INPUT | WAIT_DEVICE_OUTPUT | WAIT_CARRIER);
}

long tty_open(struct thread *thread, int flags) {
  clock_charge(thread, 1);
  if (port_is_exclusive) return -EBUSY;
  if (!(flags & O_NONBLOCK) && !CONTROL_FLAG(CLOCAL) && !uart.has_carrier) {
    return wait_for(thread, WAIT_CARRIER, -ERESTARTSYS);
  }
  uart_open(!tty_is_open());
  struct opening *opening = allocate(sizeof *opening);
  long fd = stand_in_open(thread, &opening->stand_in, &PORT, flags);
  if (fd < 0) return fd;
  opening->access_mode = flags & O_ACCMODE;
  opening->lock_holder = -1;
  if (!(flags & O_NOCTTY) && opening->access_mode != O_WRONLY) session_take_port(thread->process);
  openings_update(false);
  return fd;
}

void opening_set_async(const struct thread *thread, struct opening *opening, bool is_async) {
  opening->is_async = is_async;
  if (!is_async) return;
  signals_expect_sigio();
  if (fcntl(opening->stand_in.near, F_GETOWN) == 0) fcntl(opening->stand_in.near, F_SETOWN, thread->process->pid);
}

long tty_fcntl(struct thread *thread, struct opening *opening, int command, uint64_t argument) {
  if (command == F_GETFL) return (fcntl(opening->stand_in.near, F_GETFL) & ~O_ACCMODE) | opening->access_mode;
  if (command == F_SETFL) opening_set_async(thread, opening, argument & O_ASYNC);
  return locks_fcntl(thread, opening, command, argument);
}

/* Waits for the output to leave, for the port's closing wait at most. What has not left by then is discarded. */
static long drain(struct thread *thread, long if_signalled) {
  unsigned limit = uart.serial.closing_wait;
  wait_limit(thread, limit == ASYNC_CLOSING_WAIT_INF ? FOREVER : limit * 10 * MILLISECOND);
  bool waits = uart.unsent > 0 && limit != ASYNC_CLOSING_WAIT_NONE && !wait_has_timed_out(thread);
  if (waits && wait_for(thread, WAIT_DEVICE_OUTPUT, if_signalled) == WAITING) return WAITING;
  uart_discard();
  return 0;
}

long tty_drain_on_close(struct thread *thread) { return tty_is_open() ? 0 : drain(thread, 0); }

/* On Linux the process's other threads would have ended before this wait, so they are kept from running during it. */
long tty_drain_before_exit(struct thread *thread) {
  if (uart.unsent == 0 || !tty_is_open()) return 0;
  files_mark_held(thread->process);
  FOR_EACH_OPENING (opening) {
    if (opening->stand_in.file.held) return 0;
  }
  FOR_EACH_THREAD (other) other->frozen |= other != thread && other->process == thread->process;
  return drain(thread, UNINTERRUPTIBLE);
}
