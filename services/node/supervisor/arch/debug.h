/* What a debugger needs of the processor. */
#pragma once

#include <signal.h>

#include "arch/arch.h"

/* The names are gdb's. It then assumes its usual registers for that processor under Linux. */
#ifdef __x86_64__
#define ARCH_NAME "i386:x86-64"
#define ARCH_REGISTER_BYTES 560
#define ARCH_BREAKPOINT "\xcc"
#else
#define ARCH_NAME "aarch64"
#define ARCH_REGISTER_BYTES 788
#define ARCH_BREAKPOINT "\x00\x00\x20\xd4"
#endif
#define ARCH_BREAKPOINT_BYTES (sizeof ARCH_BREAKPOINT - 1)

/* All of a thread's registers, in gdb's order. The general ones are taken from `general`. */
void arch_pack_registers(pid_t tid, const registers *general, uint8_t packed[ARCH_REGISTER_BYTES]);
bool arch_unpack_registers(pid_t tid, const registers *general, uint8_t packed[ARCH_REGISTER_BYTES]);

/* Where the breakpoint instruction lies that raised this SIGTRAP, or 0 if none did. */
address arch_breakpoint_address(const registers *state, const siginfo_t *trap);
void arch_jump(pid_t tid, const registers *state, address to);

/* Where glibc keeps the address of the thread's table of thread-local blocks. */
address arch_thread_table(pid_t tid);

#define ARCH_WATCHES 4

/* What one of the processor's debug registers watches: 1, 2, 4 or 8 bytes, aligned to their size. */
struct watch {
  address at;
  unsigned size;
  bool on_read; /* It also watches reads. Writes are always watched. */
};

/* Replaces all of a thread's watches. Returns whether the processor took them. */
bool arch_set_watches(pid_t tid, const struct watch *watches, size_t count);

/* The index of the watch that raised this SIGTRAP, or -1. */
int arch_watch_hit(pid_t tid, const siginfo_t *trap, const struct watch *watches, size_t count);
