#include "core/watchdog.h"

#include <signal.h>
#include <sys/ptrace.h>
#include <sys/time.h>
#include <time.h>

#include "core/host.h"
#include "debug/debugger.h"
#include "time/clock.h"
#include "time/timer.h"

#define CHECKS_A_SECOND 10

/*
 * A thread is interrupted after this much processor time without a trapped call. A program's only thread gets longer,
 * since it keeps no other from running.
 */
#define SLICE_SECONDS 1
#define LONE_SLICE_SECONDS 3
#define MAX_SPINS 10

/* Each further interruption makes the thread wait twice as long, so the tenth comes after five virtual seconds. */
#define FIRST_PAUSE_NS (10 * MILLISECOND)

/* The run ends if a thread neither stops nor uses the processor for this much real time. */
#define MAX_BLOCKED_SECONDS 20

static int64_t first_cpu_ns, last_cpu_ns;
static int idle_checks;
static bool interrupted;

static void do_nothing(int signal) { (void)signal; }

void watchdog_start(void) {
  struct timeval period = {0, 1000000 / CHECKS_A_SECOND};
  sigaction(SIGALRM, &(struct sigaction){.sa_handler = do_nothing}, NULL);
  setitimer(ITIMER_REAL, &(struct itimerval){period, period}, NULL);
}

void watchdog_begin(void) {
  first_cpu_ns = last_cpu_ns = -1;
  idle_checks = 0;
  interrupted = false;
}

static int64_t real_cpu_ns(pid_t pid) {
  clockid_t clock;
  struct timespec time = {0};
  if (clock_getcpuclockid(pid, &clock) == 0) clock_gettime(clock, &time);
  return time.tv_sec * SECOND + time.tv_nsec;
}

static bool is_alone(const struct thread *thread) {
  FOR_EACH_THREAD (other) {
    if (other != thread) return false;
  }
  return true;
}

void watchdog_check(struct thread *running) {
  host_exit_if_gone();
  int64_t cpu_ns = running ? real_cpu_ns(running->process->pid) : 0;
  idle_checks = cpu_ns == last_cpu_ns ? idle_checks + 1 : 0;
  last_cpu_ns = cpu_ns;
  if (first_cpu_ns < 0) first_cpu_ns = cpu_ns;
  if (idle_checks > MAX_BLOCKED_SECONDS * CHECKS_A_SECOND) {
    host_refuse("has been blocked for %d s on something outside the emulator, such as a device or a remote file system",
                MAX_BLOCKED_SECONDS);
  }
  if (!running || running->in_call || interrupted) return;
  interrupted = cpu_ns - first_cpu_ns >= (is_alone(running) ? LONE_SLICE_SECONDS : SLICE_SECONDS) * SECOND;
  if (interrupted || debugger_wants_stop()) ptrace(PTRACE_INTERRUPT, running->tid, 0, 0);
}

bool watchdog_has_interrupted(void) { return interrupted; }

void watchdog_preempt(struct thread *thread) {
  bool alone = is_alone(thread);
  if (alone && timers_next_ns() == FOREVER) {
    host_refuse("is spinning: it used %d s of processor time without waiting or reading a clock", LONE_SLICE_SECONDS);
  }
  if (++thread->spins == MAX_SPINS) {
    host_refuse("is spinning: thread %d was interrupted %d times, and never waited or read a clock", id_of(thread->tid),
                MAX_SPINS);
  }
  host_warn(
      "a thread of the program computed for so long without a system call that it was interrupted; "
      "unless it was spinning until another acted, this run may not repeat");
  thread->waiting = WAIT_PREEMPTED;
  thread->wake_ns = alone ? timers_next_ns() : clock_now() + (FIRST_PAUSE_NS << (thread->spins - 1));
}
