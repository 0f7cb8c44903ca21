#include "arch/arch.h"
#ifdef __aarch64__

#include <elf.h>
#include <sys/ptrace.h>
#include <sys/uio.h>

#define INSTRUCTION_LENGTH 4
#define NUMBER_REGISTER 8

/* MRS of these system registers. The low five bits name the destination, where 31 discards the value. */
#define DESTINATION 0x1fu
#define READ_CNTFRQ 0xd53be000u
#define READ_CNTVCT 0xd53be040u
#define READ_CNTVCTSS 0xd53be0c0u

struct syscall arch_syscall(const registers *state) {
  struct syscall call = {.number = (int)state->regs[NUMBER_REGISTER]};
  memcpy(call.args, state->regs, sizeof call.args);
  return call;
}

long arch_result(const registers *state) { return (long)state->regs[0]; }
address arch_stack(const registers *state) { return state->sp; }
address arch_instruction_pointer(const registers *state) { return state->pc; }

/* The kernel keeps the call's number apart from the registers. */
static void load(pid_t tid, registers *state, int number) {
  ptrace(PTRACE_SETREGSET, tid, NT_PRSTATUS, &(struct iovec){state, sizeof *state});
  ptrace(PTRACE_SETREGSET, tid, NT_ARM_SYSTEM_CALL, &(struct iovec){&number, sizeof number});
}

void arch_replace_call(pid_t tid, const registers *entry, const struct syscall *call) {
  registers state = *entry;
  memcpy(state.regs, call->args, sizeof call->args);
  load(tid, &state, (int)call->number);
}

void arch_return(pid_t tid, const registers *entry, long number, long result) {
  registers state = *entry;
  state.regs[0] = result;
  load(tid, &state, (int)number);
}

void arch_repeat_call(pid_t tid, const registers *entry) {
  registers state = *entry;
  state.pc -= INSTRUCTION_LENGTH;
  load(tid, &state, NO_SYSCALL);
}

static uint32_t instruction_of(const uint8_t code[4]) {
  uint32_t instruction;
  memcpy(&instruction, code, sizeof instruction);
  return instruction;
}

size_t arch_counter_instruction(const uint8_t code[4]) {
  uint32_t operation = instruction_of(code) & ~DESTINATION;
  return operation == READ_CNTFRQ || operation == READ_CNTVCT || operation == READ_CNTVCTSS ? INSTRUCTION_LENGTH : 0;
}

/* The counter runs at 1 GHz. */
void arch_answer_counter(pid_t tid, const registers *before, const uint8_t code[4], int64_t nanoseconds) {
  registers state = *before;
  uint32_t instruction = instruction_of(code), destination = instruction & DESTINATION;
  bool wants_frequency = (instruction & ~DESTINATION) == READ_CNTFRQ;
  if (destination < COUNT(state.regs)) state.regs[destination] = wants_frequency ? SECOND : nanoseconds;
  state.pc += INSTRUCTION_LENGTH;
  load(tid, &state, NO_SYSCALL);
}

const struct syscall *arch_call_to_trap_features(void) { return NULL; }

void arch_trap_own_features(bool trap) { (void)trap; }

bool arch_answer_features(pid_t tid, const registers *state, const uint8_t code[4]) {
  (void)tid, (void)state, (void)code;
  return false;
}

/* On arm64 the C++ library already asks the kernel for its randomness. */
const uint8_t *arch_getrandom_function(size_t *size) {
  *size = 0;
  return NULL;
}

#endif
