#include "debug/breakpoints.h"

#include <inttypes.h>

#include "arch/debug.h"
#include "core/memory.h"
#include "core/tracer.h"

#define WIDEST_WATCH 8

struct breakpoint {
  address at;
  uint8_t code[ARCH_BREAKPOINT_BYTES];
  bool is_inserted;
};

static struct breakpoint *breakpoints;
static size_t breakpoint_count;
static struct watch watches[ARCH_WATCHES];
static size_t watch_count;

static struct breakpoint *find(address at) {
  for (size_t index = 0; index < breakpoint_count; index++) {
    if (breakpoints[index].at == at) return &breakpoints[index];
  }
  return NULL;
}

bool breakpoint_add(const struct thread *thread, address at) {
  struct breakpoint added = {.at = at};
  if (find(at)) return true;
  if (READ(thread, at, added.code) < 0) return false;
  breakpoints = reallocate(breakpoints, (breakpoint_count + 1) * sizeof *breakpoints);
  breakpoints[breakpoint_count++] = added;
  return true;
}

void breakpoint_remove(address at) {
  struct breakpoint *found = find(at);
  if (found) *found = breakpoints[--breakpoint_count];
}

/* How many bytes at the start of a range one debug register can watch. */
static unsigned first_piece(address at, uint64_t size) {
  unsigned piece = WIDEST_WATCH;
  while (piece > size || at % piece != 0) piece /= 2;
  return piece;
}

bool watchpoint_add(const struct thread *thread, address at, uint64_t size, bool on_read) {
  size_t count = watch_count;
  for (unsigned piece; size > 0; at += piece, size -= piece) {
    if (count == ARCH_WATCHES) return false;
    piece = first_piece(at, size);
    watches[count++] = (struct watch){at, piece, on_read};
  }
  bool is_taken = arch_set_watches(thread->tid, watches, count);
  arch_set_watches(thread->tid, NULL, 0);
  if (is_taken) watch_count = count;
  return is_taken;
}

static void remove_watch(struct watch gone) {
  for (struct watch *watch = watches; watch < watches + watch_count; watch++) {
    if (watch->at != gone.at || watch->size != gone.size || watch->on_read != gone.on_read) continue;
    *watch = watches[--watch_count];
    return;
  }
}

void watchpoint_remove(address at, uint64_t size, bool on_read) {
  for (unsigned piece; size > 0 && size <= ARCH_WATCHES * WIDEST_WATCH; at += piece, size -= piece) {
    piece = first_piece(at, size);
    remove_watch((struct watch){at, piece, on_read});
  }
}

void breakpoints_forget(void) { breakpoint_count = watch_count = 0; }

void breakpoints_insert(const struct thread *thread) {
  for (size_t index = 0; index < breakpoint_count; index++) {
    struct breakpoint *each = &breakpoints[index];
    each->is_inserted = READ(thread, each->at, each->code) == 0 &&
                        memory_write(thread, each->at, ARCH_BREAKPOINT, ARCH_BREAKPOINT_BYTES) == 0;
  }
  if (watch_count > 0) arch_set_watches(thread->tid, watches, watch_count);
}

/* If the thread has ended, the breakpoints must still be taken out of its memory, through another that shares it. */
static const struct thread *thread_in_space(unsigned space) {
  FOR_EACH_THREAD (thread) {
    if (thread->process->space == space) return thread;
  }
  return NULL;
}

void breakpoints_withdraw(const struct thread *thread) {
  const struct thread *sharer = thread_in_space(thread->process->space);
  for (size_t index = 0; sharer && index < breakpoint_count; index++) {
    struct breakpoint *each = &breakpoints[index];
    uint8_t code[ARCH_BREAKPOINT_BYTES];
    /* The program may have put something else there meanwhile. */
    bool is_there =
        each->is_inserted && READ(sharer, each->at, code) == 0 && !memcmp(code, ARCH_BREAKPOINT, sizeof code);
    if (is_there) WRITE(sharer, each->at, each->code);
  }
  if (watch_count > 0 && !thread->ended) arch_set_watches(thread->tid, NULL, 0);
}

bool breakpoints_explain(const struct thread *thread, int signal, char reason[MAX_REASON]) {
  registers state;
  siginfo_t trap;
  if ((signal != SIGTRAP && signal != SIGSEGV) || ptrace(PTRACE_GETSIGINFO, thread->tid, 0, &trap) < 0) return false;
  int hit = signal == SIGTRAP ? arch_watch_hit(thread->tid, &trap, watches, watch_count) : -1;
  if (hit >= 0) {
    return text_format(reason, MAX_REASON, "%swatch:%" PRIx64 ";", watches[hit].on_read ? "a" : "", watches[hit].at);
  }
  tracer_registers(thread, &state);
  /* A function that gdb calls returns to a breakpoint on the stack, which cannot be executed. */
  bool is_bad_jump = signal == SIGSEGV && (address)trap.si_addr == arch_instruction_pointer(&state);
  address at = signal == SIGTRAP ? arch_breakpoint_address(&state, &trap) : is_bad_jump ? (address)trap.si_addr : 0;
  if (!at || !find(at)) return false;
  arch_jump(thread->tid, &state, at);
  return text_format(reason, MAX_REASON, "swbreak:;");
}
