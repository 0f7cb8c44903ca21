#include "process/futex.h"

#include <linux/futex.h>
#include <stdio.h>

#include "core/host.h"
#include "core/memory.h"
#include "core/syscalls.h"
#include "core/tracer.h"
#include "core/wait.h"
#include "time/clock.h"

#define LOCK_PI_MONOTONIC 13

/* Other processes may map the same word at another address, so we look it up in /proc/PID/maps unless it is private. */
static struct futex_key key_of(const struct thread *thread, address word, bool is_private) {
  struct futex_key key = {0, thread->process->space, word};
  char line[PATH_MAX + 128];
  if (is_private) return key;
  FILE *maps = fopen(SHORT_PATH("/proc/%d/maps", thread->tid), "re");
  while (maps && fgets(line, sizeof line, maps)) {
    unsigned long start, end, offset, major, minor, inode;
    char rights[5];
    if (sscanf(line, "%lx-%lx %4s %lx %lx:%lx %lu", &start, &end, rights, &offset, &major, &minor, &inode) != 7)
      continue;
    if (word >= end) continue;
    if (word >= start && rights[3] == 's')
      key = (struct futex_key){1 + (major << 20 | minor), inode, offset + word - start};
    break;
  }
  if (maps) fclose(maps);
  return key;
}

static bool is_queued(const struct thread *thread) {
  return thread->in_call && thread->call.made.number == SYS_futex && thread->call.futex.ticket;
}

static struct thread *first_waiter(struct futex_key key, uint32_t bits) {
  struct thread *first = NULL;
  FOR_EACH_THREAD (each) {
    if (!is_queued(each) || !(each->call.futex.bits & bits) || memcmp(&each->call.futex.key, &key, sizeof key))
      continue;
    if (!first || each->call.futex.ticket < first->call.futex.ticket) first = each;
  }
  return first;
}

static void enqueue(struct thread *thread, struct futex_key key, uint32_t bits) {
  static uint64_t tickets;
  thread->call.futex.key = key;
  thread->call.futex.bits = bits;
  thread->call.futex.ticket = ++tickets;
}

static void dequeue(struct thread *thread) {
  thread->call.futex.ticket = 0;
  thread->waiting = NOT_WAITING;
}

static int wake(struct futex_key key, int most, uint32_t bits) {
  int count = 0;
  for (struct thread *waiter; count < most && (waiter = first_waiter(key, bits)); count++) dequeue(waiter);
  return count;
}

void futex_wake_one(struct thread *thread, address word) {
  wake(key_of(thread, word, false), 1, FUTEX_BITSET_MATCH_ANY);
}

static int set_deadline(struct thread *thread, address timeout, bool absolute, clockid_t id) {
  struct clock clock;
  int64_t time_ns = read_timeout(thread, timeout);
  if (time_ns < 0) return (int)time_ns;
  if (time_ns == FOREVER) return 0;
  clock_find(thread, id, &clock);
  thread->call.deadline_ns = absolute ? time_ns - clock.offset_ns : clock_now() + time_ns;
  clock_charge(thread, 1);
  return 0;
}

static long go_on_waiting(struct thread *thread, long if_signalled) {
  if (!thread->call.futex.ticket) return 0;
  return wait_has_timed_out(thread) ? -ETIMEDOUT : wait_for(thread, WAIT_FUTEX, if_signalled);
}

/* The arguments of futex(2). */
struct request {
  address word, timeout, other_word;
  int command, count, other_count;
  uint32_t value, other_value;
  bool is_private;
  clockid_t clock;
};

static long wait_on(struct thread *thread, const struct request *request, uint32_t bits) {
  if (!thread->call.again) {
    uint32_t value;
    int error = set_deadline(thread, request->timeout, request->command != FUTEX_WAIT, request->clock);
    if (error || (error = READ(thread, request->word, value))) return error;
    if (value != request->value) return -EAGAIN;
    enqueue(thread, key_of(thread, request->word, request->is_private), bits);
  }
  return go_on_waiting(thread, request->timeout ? -ERESTARTNOHAND : -ERESTARTSYS);
}

static long wake_on(struct thread *thread, const struct request *request, address word, int most, uint32_t bits) {
  /* Linux wakes one even if asked for none. */
  return wake(key_of(thread, word, request->is_private), MAX(most, 1), bits);
}

static long requeue(struct thread *thread, const struct request *request) {
  uint32_t value;
  if (request->count < 0 || request->other_count < 0) return -EINVAL;
  if (READ(thread, request->word, value) < 0) return -EFAULT;
  if (request->command == FUTEX_CMP_REQUEUE && value != request->other_value) return -EAGAIN;
  struct futex_key from = key_of(thread, request->word, request->is_private);
  struct futex_key to = key_of(thread, request->other_word, request->is_private);
  int woken = wake(from, request->count, FUTEX_BITSET_MATCH_ANY), moved = 0;
  for (struct thread *waiter; moved < MIN(request->other_count, MAX_THREADS); moved++) {
    if (!(waiter = first_waiter(from, FUTEX_BITSET_MATCH_ANY))) break;
    enqueue(waiter, to, waiter->call.futex.bits);
  }
  return woken + moved;
}

static int32_t signed_12_bits(uint32_t bits) { return (int32_t)((bits & 0xfff) ^ 0x800) - 0x800; }

static long change_and_wake(struct thread *thread, const struct request *request) {
  uint32_t code = request->other_value, operation = code >> 28 & 7, comparison = code >> 24 & 15;
  uint32_t operand = signed_12_bits(code >> 12);
  int32_t old, limit = signed_12_bits(code);
  if (code >> 28 & FUTEX_OP_OPARG_SHIFT) operand = 1u << (operand & 31);
  if (READ(thread, request->other_word, old) < 0) return -EFAULT;
  /* In the order of FUTEX_OP_* and of FUTEX_OP_CMP_*. */
  uint32_t results[] = {operand, old + operand, old | operand, old & ~operand, old ^ operand};
  bool outcomes[] = {old == limit, old != limit, (old < limit), old <= limit, (old > limit), old >= limit};
  if (operation >= COUNT(results) || comparison >= COUNT(outcomes)) return -ENOSYS;
  WRITE(thread, request->other_word, results[operation]);
  long count = wake_on(thread, request, request->word, request->count, FUTEX_BITSET_MATCH_ANY);
  if (!outcomes[comparison]) return count;
  return count + wake_on(thread, request, request->other_word, request->other_count, FUTEX_BITSET_MATCH_ANY);
}

/* A priority-inheriting futex holds its owner's id. When it is unlocked, the first waiter becomes its owner at once. */
static void hand_over(struct thread *owner, address word, bool is_private, uint32_t flags) {
  struct futex_key key = key_of(owner, word, is_private);
  struct thread *next = first_waiter(key, FUTEX_BITSET_MATCH_ANY);
  uint32_t value = flags | (next ? id_of(next->tid) | FUTEX_WAITERS : 0);
  if (next) dequeue(next);
  WRITE(owner, word, value);
}

static long lock_inheriting(struct thread *thread, const struct request *request) {
  if (!thread->call.again) {
    uint32_t value, own_id = id_of(thread->tid);
    if (READ(thread, request->word, value) < 0) return -EFAULT;
    uint32_t owner = value & FUTEX_TID_MASK;
    if (owner == own_id) return -EDEADLK;
    if (owner == 0) return memory_write_int(thread, request->word, (int)(value | own_id));
    if (request->command == FUTEX_TRYLOCK_PI) return -EAGAIN;
    if (!thread_find(real_id((pid_t)owner))) return -ESRCH;
    int error = set_deadline(thread, request->timeout, true,
                             request->command == FUTEX_LOCK_PI ? CLOCK_REALTIME : request->clock);
    if (error) return error;
    memory_write_int(thread, request->word, (int)(value | FUTEX_WAITERS));
    enqueue(thread, key_of(thread, request->word, request->is_private), FUTEX_BITSET_MATCH_ANY);
  }
  return go_on_waiting(thread, -ERESTARTNOINTR);
}

static long unlock_inheriting(struct thread *thread, const struct request *request) {
  uint32_t value;
  if (READ(thread, request->word, value) < 0) return -EFAULT;
  if ((pid_t)(value & FUTEX_TID_MASK) != id_of(thread->tid)) return -EPERM;
  hand_over(thread, request->word, request->is_private, 0);
  return 0;
}

long sys_futex(struct thread *thread, uint64_t *args) {
  const struct request request = {
      .word = args[0],
      .command = (int)args[1] & FUTEX_CMD_MASK,
      .is_private = args[1] & FUTEX_PRIVATE_FLAG,
      .clock = args[1] & FUTEX_CLOCK_REALTIME ? CLOCK_REALTIME : CLOCK_MONOTONIC,
      .value = (uint32_t)args[2],
      .count = (int)args[2],
      .timeout = args[3],
      .other_count = (int)args[3],
      .other_word = args[4],
      .other_value = (uint32_t)args[5],
  };
  uint32_t bits = request.other_value;
  if (request.word % sizeof(uint32_t) != 0) return -EINVAL;
  switch (request.command) {
    case FUTEX_WAIT: return wait_on(thread, &request, FUTEX_BITSET_MATCH_ANY);
    case FUTEX_WAIT_BITSET: return bits ? wait_on(thread, &request, bits) : -EINVAL;
    case FUTEX_WAKE: return wake_on(thread, &request, request.word, request.count, FUTEX_BITSET_MATCH_ANY);
    case FUTEX_WAKE_BITSET: return bits ? wake_on(thread, &request, request.word, request.count, bits) : -EINVAL;
    case FUTEX_REQUEUE:
    case FUTEX_CMP_REQUEUE: return requeue(thread, &request);
    case FUTEX_WAKE_OP: return change_and_wake(thread, &request);
    case FUTEX_LOCK_PI:
    case LOCK_PI_MONOTONIC:
    case FUTEX_TRYLOCK_PI: return lock_inheriting(thread, &request);
    case FUTEX_UNLOCK_PI: return unlock_inheriting(thread, &request);
    default:
      host_warn("the program called futex with operation %d, which is not supported, so it failed", request.command);
      return -ENOSYS;
  }
}

/* The low bit of an entry's address marks a priority-inheriting mutex. */
static void release(struct thread *thread, address entry, long offset) {
  uint32_t value;
  address word = (entry & ~(address)1) + offset;
  if (READ(thread, word, value) < 0 || (pid_t)(value & FUTEX_TID_MASK) != id_of(thread->tid)) return;
  if (entry & 1) {
    hand_over(thread, word, false, FUTEX_OWNER_DIED);
  } else {
    memory_write_int(thread, word, (int)((value & FUTEX_WAITERS) | FUTEX_OWNER_DIED));
    futex_wake_one(thread, word);
  }
}

void futex_release_robust(struct thread *thread) {
  struct robust_list_head head;
  address list = 0;
  size_t size;
  if (syscall(SYS_get_robust_list, thread->tid, &list, &size) < 0 || !list || READ(thread, list, head) < 0) return;
  address entry = (address)head.list.next;
  for (int count = 0; entry != list && count < ROBUST_LIST_LIMIT; count++) {
    release(thread, entry, head.futex_offset);
    if (READ(thread, entry & ~(address)1, entry) < 0) break;
  }
  if (head.list_op_pending) release(thread, (address)head.list_op_pending, head.futex_offset);
}
