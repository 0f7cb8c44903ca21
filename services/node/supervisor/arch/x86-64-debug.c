#include "arch/debug.h"
#ifdef __x86_64__

#include <sys/ptrace.h>

#define X87_REGISTERS 8
#define X87_BYTES 10
#define X87_EMPTY 3

#define DEBUG_REGISTER(number) (offsetof(struct user, u_debugreg) + (number) * sizeof(long))
enum { DEBUG_STATUS = 6, DEBUG_CONTROL = 7 };
enum { ON_WRITE = 1, ON_ACCESS = 3 };

struct cursor {
  uint8_t *at;
  bool packs;
};

/* gdb may give a register more room than the kernel does. */
static void move(struct cursor *cursor, void *field, size_t size, size_t room) {
  if (cursor->packs) memcpy(memset(cursor->at, 0, room), field, size);
  else memcpy(field, cursor->at, size);
  cursor->at += room;
}

/*
 * The kernel has one tag bit for each x87 register, which says that it is in use. gdb expects the processor's two bits.
 */
static void move_tags(struct cursor *cursor, struct user_fpregs_struct *floating) {
  uint16_t tags = 0;
  for (int index = 0; index < X87_REGISTERS; index++) tags |= floating->ftw >> index & 1 ? 0 : X87_EMPTY << 2 * index;
  move(cursor, &tags, 2, 4);
  floating->ftw = 0;
  for (int index = 0; index < X87_REGISTERS; index++) floating->ftw |= ((tags >> 2 * index & 3) != X87_EMPTY) << index;
}

static void move_all(struct cursor cursor, registers *r, struct user_fpregs_struct *floating) {
  void *wide[] = {&r->rax, &r->rbx, &r->rcx, &r->rdx, &r->rsi, &r->rdi, &r->rbp, &r->rsp, &r->r8,
                  &r->r9,  &r->r10, &r->r11, &r->r12, &r->r13, &r->r14, &r->r15, &r->rip};
  void *narrow[] = {&r->eflags, &r->cs, &r->ss, &r->ds, &r->es, &r->fs, &r->gs};
  void *of_linux[] = {&r->orig_rax, &r->fs_base, &r->gs_base};
  void *pointers[] = {&floating->rip, &floating->rdp};
  for (size_t index = 0; index < COUNT(wide); index++) move(&cursor, wide[index], 8, 8);
  for (size_t index = 0; index < COUNT(narrow); index++) move(&cursor, narrow[index], 4, 4);
  for (int index = 0; index < X87_REGISTERS; index++)
    move(&cursor, &floating->st_space[4 * index], X87_BYTES, X87_BYTES);
  move(&cursor, &floating->cwd, 2, 4);
  move(&cursor, &floating->swd, 2, 4);
  move_tags(&cursor, floating);
  for (size_t index = 0; index < COUNT(pointers); index++) {
    move(&cursor, (char *)pointers[index] + 4, 4, 4);
    move(&cursor, pointers[index], 4, 4);
  }
  move(&cursor, &floating->fop, 2, 4);
  move(&cursor, floating->xmm_space, sizeof floating->xmm_space, sizeof floating->xmm_space);
  move(&cursor, &floating->mxcsr, 4, 4);
  for (size_t index = 0; index < COUNT(of_linux); index++) move(&cursor, of_linux[index], 8, 8);
}

void arch_pack_registers(pid_t tid, const registers *general, uint8_t packed[ARCH_REGISTER_BYTES]) {
  registers state = *general;
  struct user_fpregs_struct floating = {0};
  ptrace(PTRACE_GETFPREGS, tid, 0, &floating);
  move_all((struct cursor){packed, true}, &state, &floating);
}

bool arch_unpack_registers(pid_t tid, const registers *general, uint8_t packed[ARCH_REGISTER_BYTES]) {
  registers state = *general;
  struct user_fpregs_struct floating;
  if (ptrace(PTRACE_GETFPREGS, tid, 0, &floating) < 0) return false;
  move_all((struct cursor){packed, false}, &state, &floating);
  return ptrace(PTRACE_SETREGS, tid, 0, &state) == 0 && ptrace(PTRACE_SETFPREGS, tid, 0, &floating) == 0;
}

address arch_breakpoint_address(const registers *state, const siginfo_t *trap) {
  return trap->si_code == SI_KERNEL ? state->rip - ARCH_BREAKPOINT_BYTES : 0;
}

void arch_jump(pid_t tid, const registers *before, address to) {
  registers state = *before;
  state.rip = to;
  ptrace(PTRACE_SETREGS, tid, 0, &state);
}

address arch_thread_table(pid_t tid) {
  return ptrace(PTRACE_PEEKUSER, tid, offsetof(registers, fs_base), 0) + sizeof(address);
}

static bool set_debug_register(pid_t tid, size_t number, uint64_t value) {
  return ptrace(PTRACE_POKEUSER, tid, DEBUG_REGISTER(number), value) == 0;
}

/* The kernel checks an address against the size that its register last had, so each first watches one byte. */
bool arch_set_watches(pid_t tid, const struct watch *watches, size_t count) {
  static const uint64_t SIZE_CODES[] = {[1] = 0, [2] = 1, [4] = 3, [8] = 2};
  uint64_t control = 0, of_bytes = 0;
  for (size_t index = 0; index < count; index++) {
    uint64_t enable = UINT64_C(1) << 2 * index, condition = watches[index].on_read ? ON_ACCESS : ON_WRITE;
    of_bytes |= enable | condition << (16 + 4 * index);
    control |= enable | (condition | SIZE_CODES[watches[index].size] << 2) << (16 + 4 * index);
  }
  bool taken = set_debug_register(tid, DEBUG_CONTROL, of_bytes);
  for (size_t index = 0; index < count; index++) taken &= set_debug_register(tid, index, watches[index].at);
  return taken && set_debug_register(tid, DEBUG_CONTROL, control);
}

int arch_watch_hit(pid_t tid, const siginfo_t *trap, const struct watch *watches, size_t count) {
  (void)watches;
  if (count == 0 || (trap->si_code != TRAP_HWBKPT && trap->si_code != TRAP_TRACE)) return -1;
  long status = ptrace(PTRACE_PEEKUSER, tid, DEBUG_REGISTER(DEBUG_STATUS), 0);
  return ffs((int)status & ((1 << count) - 1)) - 1;
}

#endif
