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
#include "debug/debugger.h"
#include "process/signal.h"
#include "time/clock.h"

/*
 * How often a program runs cpuid depends on the machine, so the first of them cost no virtual time. Those beyond this
 * number do, or a loop of them would never end.
 */
#define FREE_CPUIDS 1000

enum answer { NO_ANSWER, FREE_ANSWER, CHARGED_ANSWER };

static void map_scratch(struct thread *thread) {
  long at = tracer_call(
      thread, SYSCALL(SYS_mmap, 0, sizeof(struct scratch), PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));
  if (at < 0 && !thread->ended) host_refuse("has no memory left for its supervisor");
  thread->process->scratch = at;
}

/* execve stops cpuid from faulting, and on arm64 the time counter too, so each new program must be set up again. */
static void prepare_new_program(struct thread *thread) {
  map_scratch(thread);
  tracer_call(thread, SYSCALL(SYS_prctl, PR_SET_TSC, PR_TSC_SIGSEGV));
  if (arch_call_to_trap_features()) tracer_call(thread, arch_call_to_trap_features());
}

static long handle(struct thread *thread) {
  long number = thread->call.made.number;
  const struct syscall_entry *entry = syscall_entry_of(number);
  if (entry->handler) return entry->handler(thread, thread->call.asked.args);
  if (entry->warns) host_warn("the program called %s, which is not supported, so it failed", entry->name);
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
  thread->spins = thread->cpuid_count = 0;
}

/*
 * Emulates cpuid or a reading of the time counter, if one of those caused the signal. We have made them fault. If the
 * thread was blocking SIGSEGV, Linux has already unblocked that signal and dropped its handler.
 */
static enum answer answer_instruction(struct thread *thread, int signal) {
  registers state;
  siginfo_t info;
  uint8_t code[4];
  if (signal != SIGSEGV || ptrace(PTRACE_GETSIGINFO, thread->tid, 0, &info) < 0 || info.si_code <= 0) return NO_ANSWER;
  tracer_registers(thread, &state);
  if (READ(thread, arch_instruction_pointer(&state), code) < 0) return NO_ANSWER;
  bool features = arch_answer_features(thread->tid, &state, code);
  if (features && ++thread->cpuid_count <= FREE_CPUIDS) return FREE_ANSWER;
  if (!features && !arch_counter_instruction(code)) return NO_ANSWER;
  clock_charge(thread, 1);
  if (!features) arch_answer_counter(thread->tid, &state, code, clock_uptime_ns());
  thread->spins = 0;
  return CHARGED_ANSWER;
}

void dispatch_run(struct thread *thread) {
  for (int signal = 0;;) {
    int stop = debugger_resume(thread, signal);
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
    enum answer answer = answer_instruction(thread, stop);
    if (answer == FREE_ANSWER) continue;
    if (answer == CHARGED_ANSWER) return;
    if (stop == SIGSYS && filter_has_met_other_architecture(thread)) {
      host_refuse("is a 32-bit program, or makes 32-bit system calls");
    }
    signal = signal_prepare_delivery(thread, stop);
    if (thread->process->stopped) return;
  }
}
