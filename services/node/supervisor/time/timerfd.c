/* Timers that are read from a descriptor. */
#include <poll.h>
#include <sys/timerfd.h>

#include "core/syscalls.h"
#include "core/tracer.h"
#include "core/wait.h"
#include "file/stand-in.h"
#include "file/transfer.h"
#include "time/timer.h"

struct timerfd {
  struct stand_in stand_in;
  struct timer timer;
  uint64_t expiries;
};

static void set_expiries(struct timerfd *own, uint64_t count) {
  own->expiries = count;
  own->timer.quiet = count > 0;
  stand_in_set_ready(&own->stand_in, count > 0 ? POLLIN : 0, false);
}

static void expire(struct timer *timer, uint64_t count) {
  struct timerfd *own = (struct timerfd *)((char *)timer - offsetof(struct timerfd, timer));
  set_expiries(own, own->expiries + count);
  wake_waiting(WAIT_TIMERFD);
}

static long read_expiries(struct thread *thread, struct file *file, const struct transfer *transfer) {
  struct timerfd *own = (struct timerfd *)file;
  uint64_t count = own->expiries;
  if (transfer->size < sizeof count) return -EINVAL;
  clock_charge(thread, 1);
  if (count == 0) return stand_in_blocks(&own->stand_in) ? wait_for(thread, WAIT_TIMERFD, -ERESTARTSYS) : -EAGAIN;
  set_expiries(own, 0);
  return transfer_scatter(thread, transfer, &count, sizeof count);
}

static void release(struct file *file) {
  struct timerfd *own = (struct timerfd *)file;
  timer_remove(&own->timer);
  stand_in_close(&own->stand_in);
}

static void describe(const struct file *file, struct stat *status) {
  (void)file;
  status->st_mode = S_IRUSR | S_IWUSR;
}

static const struct file_type TIMERFD = {.read = read_expiries, .release = release, .describe = describe};

long sys_timerfd_create(struct thread *thread, uint64_t *args) {
  struct clock clock;
  int flags = (int)args[1];
  if (flags & ~(TFD_CLOEXEC | TFD_NONBLOCK)) return -EINVAL;
  if (clock_find(thread, (clockid_t)args[0], &clock) < 0 || clock_is_processor_time(&clock)) return -EINVAL;
  struct timerfd *own = allocate(sizeof *own);
  long fd = stand_in_open(thread, &own->stand_in, &TIMERFD, flags);
  if (fd < 0) return fd;
  timer_add(&own->timer, clock, expire);
  set_expiries(own, 0);
  return fd;
}

long sys_timerfd_settime(struct thread *thread, uint64_t *args) {
  struct file *file;
  int error = file_of_type(thread, (int)args[0], &TIMERFD, -EINVAL, &file);
  if (error) return error;
  if (args[1] & ~(uint64_t)(TFD_TIMER_ABSTIME | TFD_TIMER_CANCEL_ON_SET)) return -EINVAL;
  struct timerfd *own = (struct timerfd *)file;
  error = timer_set_from(thread, &own->timer, args[1] & TFD_TIMER_ABSTIME, args[2], args[3]);
  if (!error) set_expiries(own, 0);
  return error;
}

long sys_timerfd_gettime(struct thread *thread, uint64_t *args) {
  struct file *file;
  int error = file_of_type(thread, (int)args[0], &TIMERFD, -EINVAL, &file);
  clock_charge(thread, 1);
  return error ? error : timer_write_setting(thread, &((struct timerfd *)file)->timer, args[1]);
}
