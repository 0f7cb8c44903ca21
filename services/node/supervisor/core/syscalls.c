#include "core/syscalls.h"

#define PASS(call) [SYS_##call] = {#call, .passes = true},
#define EMULATE(call, function) [SYS_##call] = {#call, .handler = function},
#define ABSENT(call, number) [SYS_##call] = {#call, .error = number},
#define REFUSE(call, number) [SYS_##call] = {#call, .error = number, .warns = true},

static const struct syscall_entry TABLE[SYSCALL_LIMIT] = {
#include "syscalls.def"
};

const struct syscall_entry *syscall_entry_of(long number) {
  static const struct syscall_entry UNKNOWN = {.error = ENOSYS};
  return number >= 0 && number < SYSCALL_LIMIT && TABLE[number].name ? &TABLE[number] : &UNKNOWN;
}
