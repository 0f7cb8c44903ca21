#include "process/exec.h"

#include <elf.h>
#include <fcntl.h>
#include <sys/personality.h>

#include "core/host.h"
#include "core/memory.h"
#include "core/random.h"
#include "core/syscalls.h"
#include "core/tracer.h"
#include "core/wait.h"
#include "debug/debugger.h"
#include "file/file.h"
#include "file/path.h"
#include "process/random-device.h"
#include "time/signal-timer.h"

#define AT_RANDOM_BYTES 16

unsigned exec_new_space(void) {
  static unsigned spaces;
  return ++spaces;
}

/* The stack holds the count of arguments, the arguments, the environment and then the auxiliary vector. */
static address auxiliary_vector(const struct thread *thread) {
  registers state;
  uint64_t word = 0;
  tracer_registers(thread, &state);
  address at = arch_stack(&state);
  READ(thread, at, word);
  at += (word + 2) * sizeof word;
  while (READ(thread, at, word) == 0 && word != 0) at += sizeof word;
  return at + sizeof word;
}

/* Hides the vDSO, so that reading a clock is a system call, and makes the program's randomness follow the seed. */
static void edit_auxiliary_vector(struct thread *thread) {
  Elf64_auxv_t entry;
  for (address at = auxiliary_vector(thread); READ(thread, at, entry) == 0 && entry.a_type != AT_NULL;
       at += sizeof entry) {
    if (entry.a_type == AT_SYSINFO_EHDR) {
      entry = (Elf64_auxv_t){.a_type = AT_IGNORE};
      WRITE(thread, at, entry);
    } else if (entry.a_type == AT_RANDOM) {
      uint8_t bytes[AT_RANDOM_BYTES];
      random_fill(bytes, sizeof bytes);
      WRITE(thread, entry.a_un.a_val, bytes);
    } else if (entry.a_type == AT_ENTRY) {
      random_device_redirect_in_executable(thread, entry.a_un.a_val);
    }
  }
}

/* We turn address randomisation off, but a container may forbid that, and a program may turn it on again. */
static void report_random_addresses(const struct process *process) {
  char flags[32];
  read_text(SHORT_PATH("/proc/%d/personality", process->pid), flags, sizeof flags);
  if (!(strtoul(flags, NULL, 16) & ADDR_NO_RANDOMIZE)) host_send(MESSAGE_RANDOMISED, 0, NULL, 0);
}

void exec_complete(struct thread *thread) {
  struct process *process = thread->process;
  if (tracer_resume(thread, PTRACE_SYSCALL, 0) == STOP_ENDED) return;
  memory_open(process);
  process->space = exec_new_space();
  process->scratch = thread->clear_tid = 0;
  process->holds_parent = false;
  edit_auxiliary_vector(thread);
  report_random_addresses(process);
  debugger_note_exec(thread);
  signal_timers_delete(process, false);
  files_release_closed();
  wake_waiting(WAIT_VFORK);
  wake_kernel_waits();
}

static long execute(struct thread *thread, int folder, uint64_t *text, bool follow) {
  struct path path;
  int error = path_resolve_argument(thread, folder, text, follow, 0, &path);
  if (error) return error;
  thread->process->in_execve = true;
  int stop = tracer_begin(thread, &thread->call.asked);
  thread->process->in_execve = false;
  if (stop != STOP_EVENT(PTRACE_EVENT_EXEC)) return tracer_result(thread);
  exec_complete(thread);
  return NO_RESULT;
}

long sys_execve(struct thread *thread, uint64_t *args) { return execute(thread, AT_FDCWD, &args[0], true); }

long sys_execveat(struct thread *thread, uint64_t *args) {
  return execute(thread, (int)args[0], &args[1], !(args[4] & AT_SYMLINK_NOFOLLOW));
}
