#include "arch/debug.h"
#ifdef __aarch64__

#include <elf.h>
#include <sys/ptrace.h>
#include <sys/uio.h>

/* gdb and the kernel both order them as x0 to x30, sp, pc and the low half of pstate; then v0 to v31, fpsr and fpcr. */
#define GENERAL_BYTES (33 * 8 + 4)
#define FLOATING_BYTES (ARCH_REGISTER_BYTES - GENERAL_BYTES)

/* The fields of a watchpoint's control register. It covers the chosen bytes of an aligned eight. */
enum { ENABLED = 1, OF_USER = 2 << 1, ON_LOAD = 1 << 3, ON_STORE = 2 << 3, BYTES_SHIFT = 5 };
#define WATCHED_BYTES 8

/* The widest access, which is a pair of vector registers. The kernel reports where an access begins. */
#define WIDEST_ACCESS 32

/* The kernel's `struct user_hwdebug_state`, whose header clashes with the C library's. */
struct debug_registers {
  uint32_t info, padding;
  struct {
    uint64_t at;
    uint32_t control, padding;
  } watches[ARCH_WATCHES];
};

static bool transfer(int request, pid_t tid, long set, void *data, size_t size) {
  return ptrace(request, tid, set, &(struct iovec){data, size}) == 0;
}

void arch_pack_registers(pid_t tid, const registers *general, uint8_t packed[ARCH_REGISTER_BYTES]) {
  struct user_fpsimd_struct floating = {0};
  transfer(PTRACE_GETREGSET, tid, NT_PRFPREG, &floating, sizeof floating);
  memcpy(packed, general, GENERAL_BYTES);
  memcpy(packed + GENERAL_BYTES, &floating, FLOATING_BYTES);
}

bool arch_unpack_registers(pid_t tid, const registers *general, uint8_t packed[ARCH_REGISTER_BYTES]) {
  registers state = *general;
  struct user_fpsimd_struct floating = {0};
  memcpy(&state, packed, GENERAL_BYTES);
  memcpy(&floating, packed + GENERAL_BYTES, FLOATING_BYTES);
  return transfer(PTRACE_SETREGSET, tid, NT_PRSTATUS, &state, sizeof state) &&
         transfer(PTRACE_SETREGSET, tid, NT_PRFPREG, &floating, sizeof floating);
}

address arch_breakpoint_address(const registers *state, const siginfo_t *trap) {
  return trap->si_code == TRAP_BRKPT ? state->pc : 0;
}

void arch_jump(pid_t tid, const registers *before, address to) {
  registers state = *before;
  state.pc = to;
  transfer(PTRACE_SETREGSET, tid, NT_PRSTATUS, &state, sizeof state);
}

address arch_thread_table(pid_t tid) {
  address thread_pointer = 0;
  transfer(PTRACE_GETREGSET, tid, NT_ARM_TLS, &thread_pointer, sizeof thread_pointer);
  return thread_pointer;
}

bool arch_set_watches(pid_t tid, const struct watch *watches, size_t count) {
  struct debug_registers state = {0};
  if (!transfer(PTRACE_GETREGSET, tid, NT_ARM_HW_WATCH, &state, sizeof state)) return false;
  size_t slots = MIN(state.info & 0xff, ARCH_WATCHES);
  memset(state.watches, 0, sizeof state.watches);
  for (size_t index = 0; index < count; index++) {
    const struct watch *watch = &watches[index];
    unsigned offset = watch->at % WATCHED_BYTES, bytes = ((1u << watch->size) - 1) << offset;
    state.watches[index].at = watch->at - offset;
    state.watches[index].control = ENABLED | OF_USER | ON_STORE | (watch->on_read ? ON_LOAD : 0) | bytes << BYTES_SHIFT;
  }
  size_t size = offsetof(struct debug_registers, watches) + slots * sizeof *state.watches;
  return count <= slots && transfer(PTRACE_SETREGSET, tid, NT_ARM_HW_WATCH, &state, size);
}

int arch_watch_hit(pid_t tid, const siginfo_t *trap, const struct watch *watches, size_t count) {
  (void)tid;
  address at = (address)trap->si_addr;
  int nearest = -1;
  for (size_t index = 0; index < count && trap->si_code == TRAP_HWBKPT; index++) {
    bool may_touch = at < watches[index].at + watches[index].size && watches[index].at < at + WIDEST_ACCESS;
    if (may_touch && (nearest < 0 || watches[index].at < watches[nearest].at)) nearest = (int)index;
  }
  return nearest;
}

#endif
