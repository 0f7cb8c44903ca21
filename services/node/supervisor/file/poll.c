#include "file/poll.h"

#include <poll.h>

#include "core/memory.h"
#include "core/syscalls.h"
#include "core/tracer.h"
#include "core/wait.h"
#include "file/stand-in.h"
#include "time/clock.h"

/*
 * Most serial programs wait on their port alone, once for each character. If a call names only a few stand-ins, we can
 * answer it without the kernel, which saves three stops of the thread. Functions of this type do that. They return how
 * many descriptors are ready, or ASK_KERNEL.
 */
typedef long own_answer(const struct thread *thread, const struct syscall *call);

#define ASK_KERNEL (-1)
#define MAX_OWN 8

static long poll_stand_ins(const struct thread *thread, const struct syscall *ppoll) {
  struct pollfd entries[MAX_OWN];
  size_t count = (unsigned)ppoll->args[1];
  long ready = 0;
  if (count > MAX_OWN || memory_read(thread, ppoll->args[0], entries, count * sizeof *entries) < 0) return ASK_KERNEL;
  for (struct pollfd *entry = entries; entry < entries + count; entry++) {
    int events = stand_in_poll(thread, entry->fd);
    if (events < 0) return ASK_KERNEL;
    entry->revents = entry->events & events;
    ready += entry->revents != 0;
  }
  return memory_write(thread, ppoll->args[0], entries, count * sizeof *entries) < 0 ? ASK_KERNEL : ready;
}

static long select_stand_ins(const struct thread *thread, const struct syscall *pselect) {
  static const short EVENTS[] = {POLLIN, POLLOUT, POLLPRI};
  uint64_t sets[COUNT(EVENTS)] = {0};
  const address *places = pselect->args + 1;
  unsigned limit = (unsigned)pselect->args[0];
  long ready = 0;
  if (limit == 0 || limit > 64) return ASK_KERNEL;
  for (size_t set = 0; set < COUNT(sets); set++) {
    if (places[set] && READ(thread, places[set], sets[set]) < 0) return ASK_KERNEL;
    sets[set] &= UINT64_MAX >> (64 - limit);
    for (unsigned fd = 0; fd < limit; fd++) {
      uint64_t bit = UINT64_C(1) << fd;
      int events = sets[set] & bit ? stand_in_poll(thread, (int)fd) : 0;
      if (events < 0) return ASK_KERNEL;
      if (events & EVENTS[set]) ready++;
      else sets[set] &= ~bit;
    }
  }
  for (size_t set = 0; set < COUNT(sets) && ready > 0; set++) WRITE_IF_ASKED(thread, places[set], sets[set]);
  return ready;
}

static long wait_for_any(struct thread *thread, const struct syscall *call, own_answer *answer, int64_t timeout_ns,
                         long if_signalled) {
  if (timeout_ns < 0) return timeout_ns;
  wait_limit(thread, timeout_ns);
  clock_charge(thread, 1);
  long ready = answer && !thread->call.mask ? answer(thread, call) : ASK_KERNEL;
  if (ready == ASK_KERNEL) return wait_in_kernel(thread, call, WAIT_POLL, if_signalled, 0);
  return ready > 0 || wait_has_timed_out(thread) ? ready : wait_for(thread, WAIT_POLL, if_signalled);
}

long poll_descriptors(struct thread *thread, const struct syscall *ppoll, int64_t timeout_ns) {
  bool only_sleeps = (unsigned)ppoll->args[1] == 0 && !thread->call.mask;
  if (!only_sleeps || timeout_ns < 0) return wait_for_any(thread, ppoll, poll_stand_ins, timeout_ns, -ERESTARTNOHAND);
  wait_limit(thread, timeout_ns);
  clock_charge(thread, 1);
  return wait_has_timed_out(thread) ? 0 : wait_for(thread, WAIT_SLEEP, -ERESTARTNOHAND);
}

static void clear_set(const struct thread *thread, address set, int descriptors) {
  static const uint64_t ZEROS[16];
  size_t size = howmany((size_t)descriptors, 64) * sizeof *ZEROS;
  for (size_t done = 0; set && done < size; done += sizeof ZEROS) {
    if (memory_write(thread, set + done, ZEROS, MIN(sizeof ZEROS, size - done)) < 0) return;
  }
}

/*
 * We try the call by interrupting it, and the kernel then leaves the sets as they were. So at a time-out we clear them.
 */
long select_descriptors(struct thread *thread, const struct syscall *pselect, int64_t timeout_ns) {
  int descriptors = (int)pselect->args[0];
  if (descriptors == 0 && !thread->call.mask) return poll_descriptors(thread, SYSCALL(SYS_ppoll, 0), timeout_ns);
  long count = wait_for_any(thread, pselect, select_stand_ins, timeout_ns, -ERESTARTNOHAND);
  for (int set = 1; count == 0 && set <= 3; set++) clear_set(thread, pselect->args[set], descriptors);
  return count;
}

static long with_remaining_time(const struct thread *thread, long result, address timeout) {
  bool has_begun = thread->call.deadline_ns != FOREVER;
  if (result != WAITING && timeout && has_begun) write_timespec(thread, timeout, wait_remaining_ns(thread));
  return result;
}

long sys_ppoll(struct thread *thread, uint64_t *args) {
  address timeout = args[2];
  args[2] = 0;
  thread->call.mask = args[3];
  return with_remaining_time(thread, poll_descriptors(thread, &thread->call.asked, read_timeout(thread, timeout)),
                             timeout);
}

/* Its last argument points to the mask's address and size. */
long sys_pselect6(struct thread *thread, uint64_t *args) {
  address timeout = args[4];
  args[4] = 0;
  if (args[5] && READ(thread, args[5], thread->call.mask) < 0) return -EFAULT;
  long result = select_descriptors(thread, &thread->call.asked, read_timeout(thread, timeout));
  return with_remaining_time(thread, result, timeout);
}

static long wait_on_epoll(struct thread *thread, const uint64_t *args, int64_t timeout_ns) {
  thread->call.mask = args[4];
  return wait_for_any(thread, SYSCALL(SYS_epoll_pwait, args[0], args[1], args[2], -1, args[4], args[5]), NULL,
                      timeout_ns, -EINTR);
}

long sys_epoll_pwait(struct thread *thread, uint64_t *args) {
  return wait_on_epoll(thread, args, from_milliseconds((int)args[3]));
}

long sys_epoll_pwait2(struct thread *thread, uint64_t *args) {
  return wait_on_epoll(thread, args, read_timeout(thread, args[3]));
}

/* Serves any call that never blocks, but may end another thread's wait. */
long sys_waking(struct thread *thread, uint64_t *args) {
  (void)thread, (void)args;
  wake_kernel_waits();
  return PASS_ON;
}
