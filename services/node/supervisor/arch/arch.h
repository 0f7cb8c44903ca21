/* All that depends on the processor is in this folder. */
#pragma once

#include <linux/audit.h>
#include <sys/user.h>

#include "core/base.h"

#if defined(__x86_64__) && defined(__LP64__)
#define ARCH_AUDIT AUDIT_ARCH_X86_64
#define ARCH_CLONE_CHILD_TID 3 /* Which argument of clone is the address for the child's id. */
#define ARCH_CALLS "arch/x86-64.def"
#elif defined(__aarch64__) && defined(__AARCH64EL__)
#define ARCH_AUDIT AUDIT_ARCH_AARCH64
#define ARCH_CLONE_CHILD_TID 4
#else
#error "the supervisor is for x86-64 and arm64"
#endif

typedef struct user_regs_struct registers;

struct syscall {
  long number;
  uint64_t args[6];
};

/* Tells the kernel that there is no call to run, or to restart. */
#define NO_SYSCALL (-1)

/* The call that a thread at a call's entry is making, and the result at its exit. */
struct syscall arch_syscall(const registers *state);
long arch_result(const registers *state);
address arch_stack(const registers *state);

/*
 * Each of these gives a stopped thread the registers from its call's entry, altered so that it makes another call,
 * returns a result, or makes its own call again.
 */
void arch_replace_call(pid_t tid, const registers *entry, const struct syscall *call);
void arch_return(pid_t tid, const registers *entry, long number, long result);
void arch_repeat_call(pid_t tid, const registers *entry);

/* The length of the instruction if it reads the processor's time counter, and otherwise 0. */
size_t arch_counter_instruction(const uint8_t code[4]);
address arch_instruction_pointer(const registers *state);
void arch_answer_counter(pid_t tid, const registers *state, const uint8_t code[4], int64_t nanoseconds);

/*
 * The processor's random-number instructions cannot be made to fault. But on x86-64 cpuid often can, and we then answer
 * that the processor lacks them. The first function returns the call that makes cpuid fault, or NULL if there is none.
 */
const struct syscall *arch_call_to_trap_features(void);
void arch_trap_own_features(bool trap);
/* Emulates the instruction if it is cpuid, and returns whether it was. */
bool arch_answer_features(pid_t tid, const registers *state, const uint8_t code[4]);

/* Machine code for a function that returns four bytes from getrandom, or NULL where none is needed. */
const uint8_t *arch_getrandom_function(size_t *size);
