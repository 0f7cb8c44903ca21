/* Reading and writing the port, as n_tty_read and n_tty_write do. */
#include <fcntl.h>
#include <signal.h>

#include "core/tracer.h"
#include "core/wait.h"
#include "file/transfer.h"
#include "time/clock.h"
#include "tty/break.h"
#include "tty/opening.h"
#include "tty/output.h"
#include "tty/queue.h"
#include "tty/session.h"
#include "tty/uart.h"

#define VTIME_UNIT_NS (100 * MILLISECOND)

static long read_some(struct thread *thread, const struct transfer *rest, void *context) {
  struct opening *opening = context;
  uint8_t bytes[QUEUE_SIZE];
  size_t done = thread->call.done, minimum = settings.c_cc[VMIN];
  int64_t time_ns = settings.c_cc[VTIME] * VTIME_UNIT_NS;
  bool by_line = LOCAL_FLAG(ICANON);
  if (opening->is_hung_up || rest->size == 0 || (done > 0 && (by_line || done >= minimum))) return 0;
  long size = queue_take(bytes, rest->size);
  if (size >= 0) {
    /* With VMIN, the timer runs from the last character. Without it, from the call. */
    if (time_ns > 0) thread->call.deadline_ns = clock_now() + time_ns;
    clock_note_progress();
    openings_update(false);
    return transfer_scatter(thread, rest, bytes, size);
  }
  if (!by_line && minimum == 0) wait_limit(thread, time_ns);
  if (wait_has_timed_out(thread)) return 0;
  return stand_in_blocks(&opening->stand_in) ? wait_for(thread, WAIT_DEVICE_INPUT, -ERESTARTSYS) : -EAGAIN;
}

long opening_read(struct thread *thread, struct file *file, const struct transfer *transfer) {
  struct opening *opening = tty_opening(file);
  if (opening->access_mode == O_WRONLY) return -EBADF;
  clock_charge(thread, 1);
  long refusal = thread->call.done > 0 ? 0 : session_check_access(thread, SIGTTIN);
  return refusal ? refusal : transfer_whole(thread, transfer, read_some, opening);
}

static long write_some(struct thread *thread, const struct transfer *rest, void *context) {
  struct opening *opening = context;
  uint8_t bytes[4096];
  if (opening->is_hung_up) return -EIO;
  long size = transfer_gather(thread, rest, bytes, MIN(sizeof bytes, rest->size));
  if (size <= 0) return size;
  /*
   * Linux wakes a blocked writer only at the low-water mark. One that is woken sooner, as by a signal, writes no more.
   */
  bool is_early = thread->call.again && thread->call.done > 0 && uart.unsent >= UART_LOW_WATER;
  size_t taken = is_early || break_is_timed() ? 0 : output_write(bytes, size);
  openings_update(false);
  if (taken > 0) return (long)taken;
  return stand_in_blocks(&opening->stand_in) ? wait_for(thread, WAIT_DEVICE_OUTPUT, -ERESTARTSYS) : -EAGAIN;
}

long opening_write(struct thread *thread, struct file *file, const struct transfer *transfer) {
  struct opening *opening = tty_opening(file);
  if (opening->access_mode == O_RDONLY) return -EBADF;
  if (uart_room() == 0 || break_is_timed()) clock_charge(thread, 1);
  long refusal = LOCAL_FLAG(TOSTOP) && thread->call.done == 0 ? session_check_access(thread, SIGTTOU) : 0;
  return refusal ? refusal : transfer_whole(thread, transfer, write_some, opening);
}
