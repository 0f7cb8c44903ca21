#include "arch/arch.h"
#ifdef __x86_64__

#include <cpuid.h>
#include <sys/ptrace.h>

#define SYSCALL_LENGTH 2
#define ARCH_SET_CPUID 0x1012

static const uint8_t RDTSC[] = {0x0f, 0x31}, RDTSCP[] = {0x0f, 0x01, 0xf9}, CPUID[] = {0x0f, 0xa2};

struct syscall arch_syscall(const registers *state) {
  return (struct syscall){(long)state->orig_rax,
                          {state->rdi, state->rsi, state->rdx, state->r10, state->r8, state->r9}};
}

long arch_result(const registers *state) { return (long)state->rax; }
address arch_stack(const registers *state) { return state->rsp; }
address arch_instruction_pointer(const registers *state) { return state->rip; }

void arch_replace_call(pid_t tid, const registers *entry, const struct syscall *call) {
  registers state = *entry;
  state.orig_rax = call->number;
  state.rdi = call->args[0];
  state.rsi = call->args[1];
  state.rdx = call->args[2];
  state.r10 = call->args[3];
  state.r8 = call->args[4];
  state.r9 = call->args[5];
  ptrace(PTRACE_SETREGS, tid, 0, &state);
}

void arch_return(pid_t tid, const registers *entry, long number, long result) {
  registers state = *entry;
  state.orig_rax = number;
  state.rax = result;
  ptrace(PTRACE_SETREGS, tid, 0, &state);
}

void arch_repeat_call(pid_t tid, const registers *entry) {
  registers state = *entry;
  state.rip -= SYSCALL_LENGTH;
  arch_return(tid, &state, NO_SYSCALL, (long)entry->orig_rax);
}

size_t arch_counter_instruction(const uint8_t code[4]) {
  if (memcmp(code, RDTSC, sizeof RDTSC) == 0) return sizeof RDTSC;
  return memcmp(code, RDTSCP, sizeof RDTSCP) == 0 ? sizeof RDTSCP : 0;
}

/* The counter runs at 1 GHz. */
void arch_answer_counter(pid_t tid, const registers *before, const uint8_t code[4], int64_t nanoseconds) {
  registers state = *before;
  size_t length = arch_counter_instruction(code);
  state.rax = (uint32_t)nanoseconds;
  state.rdx = (uint64_t)nanoseconds >> 32;
  if (length == sizeof RDTSCP) state.rcx = 0;
  state.rip += length;
  ptrace(PTRACE_SETREGS, tid, 0, &state);
}

const struct syscall *arch_call_to_trap_features(void) {
  static const struct syscall CALL = {SYS_arch_prctl, {ARCH_SET_CPUID, 0}};
  return &CALL;
}

void arch_trap_own_features(bool trap) { syscall(SYS_arch_prctl, ARCH_SET_CPUID, (long)!trap); }

bool arch_answer_features(pid_t tid, const registers *before, const uint8_t code[4]) {
  registers state = *before;
  unsigned leaf = (unsigned)state.rax, subleaf = (unsigned)state.rcx, a, b, c, d;
  if (memcmp(code, CPUID, sizeof CPUID) != 0) return false;
  arch_trap_own_features(false);
  __cpuid_count(leaf, subleaf, a, b, c, d);
  arch_trap_own_features(true);
  state.rax = a;
  state.rbx = leaf == 7 && subleaf == 0 ? b & ~bit_RDSEED : b;
  state.rcx = leaf == 1 ? c & ~bit_RDRND : c;
  state.rdx = d;
  state.rip += sizeof CPUID;
  ptrace(PTRACE_SETREGS, tid, 0, &state);
  return true;
}

const uint8_t *arch_getrandom_function(size_t *size) {
  /* clang-format off */
  static const uint8_t CODE[] = {
      0x50,                         /* push rax */
      0x48, 0x89, 0xe7,             /* mov rdi, rsp */
      0xbe, 0x04, 0x00, 0x00, 0x00, /* mov esi, 4 */
      0x31, 0xd2,                   /* xor edx, edx */
      0xb8, 0x3e, 0x01, 0x00, 0x00, /* mov eax, SYS_getrandom */
      0x0f, 0x05,                   /* syscall */
      0x58,                         /* pop rax */
      0xc3,                         /* ret */
  };
  /* clang-format on */
  *size = sizeof CODE;
  return CODE;
}

#endif
