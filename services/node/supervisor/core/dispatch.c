#include "core/dispatch.h"

#include <signal.h>
#include <sys/mman.h>
#include <sys/prctl.h>

#include "core/filter.h"
#include "core/host.h"
#include "core/memory.h"
#include "core/syscalls.h"
#include "core/tracer.h"
#include "core/wait.h"
#include "core/watchdog.h"
#include "process/signal.h"
#include "time/clock.h"

static void map_scratch(struct thread *thread) {
  long at = tracer_call(
      thread, SYSCALL(SYS_mmap, 0, sizeof(struct scratch), PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));
  if (at < 0 && !thread->ended) host_refuse("has no memory left for its supervisor");
  thread->process->scratch = at;
}

/* On arm64, execve lets a program read the time counter again. */
static void prepare_new_program(struct thread *thread) {
  map_scratch(thread);
  tracer_call(thread, SYSCALL(SYS_prctl, PR_SET_TSC, PR_TSC_SIGSEGV));
}

static long handle(struct thread *thread) {
  long number = thread->call.made.number;
  const struct syscall_entry *entry = syscall_entry_of(number);
  if (entry->handler) return entry->handler(thread, thread->call.asked.args);
  if (entry->warns && entry->name)
    host_warn("the program called %s, which is not supported, so it failed", entry->name);
  if (!entry->name) host_warn("the program made system call %ld, which is not supported, so it failed", number);
  return -entry->error;
}

bool dispatch_call(struct thread *thread) {
  if (!thread->process->scratch) prepare_new_program(thread);
  if (!thread->call.again) clock_count_call(thread);
  thread->call.asked = thread->call.made;
  long result = handle(thread);
  thread->call.again = true;
  if (thread->ended || result == WAITING) return false;
  if (result == PASS_ON) tracer_reenter(thread);
  else if (result != NO_RESULT) tracer_answer(thread, result);
  thread->in_call = false;
  return true;
}

static void begin_call(struct thread *thread) {
  tracer_registers(thread, &thread->entry);
  thread->call = (struct call){.made = arch_syscall(&thread->entry), .deadline_ns = FOREVER};
  thread->in_call = true;
  thread->spins = 0;
}

/* Reading the processor's time counter faults, so that we can answer. Gives whether the signal was such a fault. */
static bool answer_counter(struct thread *thread, int signal) {
  registers state;
  siginfo_t info;
  uint8_t code[4];
  if (signal != SIGSEGV || ptrace(PTRACE_GETSIGINFO, thread->tid, 0, &info) < 0 || info.si_code <= 0) return false;
  tracer_registers(thread, &state);
  if (READ(thread, arch_instruction_pointer(&state), code) < 0 || !arch_counter_instruction(code)) return false;
  clock_charge(thread, 1);
  arch_answer_counter(thread->tid, &state, code, clock_uptime_ns());
  thread->spins = 0;
  return true;
}

void dispatch_run(struct thread *thread) {
  for (int signal = 0;;) {
    int stop = tracer_resume(thread, PTRACE_CONT, signal);
    signal = 0;
    if (stop == STOP_ENDED) return;
    if (stop == STOP_EVENT(PTRACE_EVENT_SECCOMP)) {
      begin_call(thread);
      return;
    }
    if (stop == STOP_EVENT(PTRACE_EVENT_STOP) && watchdog_has_interrupted()) {
      watchdog_preempt(thread);
      return;
    }
    if (stop >= NSIG) continue;
    if (answer_counter(thread, stop)) return;
    if (stop == SIGSYS && filter_has_met_other_architecture(thread)) {
      host_refuse("is a 32-bit program, or makes 32-bit system calls");
    }
    signal = signal_prepare_delivery(thread, stop);
    if (thread->process->stopped) return;
  }
}
