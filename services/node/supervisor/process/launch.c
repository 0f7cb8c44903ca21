#include "process/launch.h"

#include <fcntl.h>
#include <signal.h>
#include <sys/personality.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/socket.h>

#include "core/filter.h"
#include "core/host.h"
#include "core/tracer.h"
#include "file/output.h"
#include "file/overlay.h"
#include "process/exec.h"
#include "process/exit.h"

#define VARIABLE_PREFIX "GUEST_"

/* With EXITKILL, no process outlives the supervisor, even if the supervisor is killed. */
#define OPTIONS                                                                                                  \
  (PTRACE_O_TRACESECCOMP | PTRACE_O_TRACECLONE | PTRACE_O_TRACEFORK | PTRACE_O_TRACEVFORK | PTRACE_O_TRACEEXEC | \
   PTRACE_O_TRACEEXIT | PTRACE_O_TRACESYSGOOD | PTRACE_O_EXITKILL)

/* What the child tells us, if it cannot become the program. */
struct failure {
  enum { NO_FAILURE, NO_FOLDER, NO_FILTER, NO_EXEC } step;
  int error;
};

/* The host prefixed the program's variables, so that LD_PRELOAD and the like would not act on us. This undoes that. */
static void keep_guest_variables(void) {
  char **kept = environ;
  for (char **each = environ; *each; each++) {
    if (strncmp(*each, VARIABLE_PREFIX, strlen(VARIABLE_PREFIX)) == 0) *kept++ = *each + strlen(VARIABLE_PREFIX);
  }
  *kept = NULL;
}

static void reset_signals(void) {
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, NULL);
  for (int number = 1; number < NSIG; number++) signal(number, SIG_DFL);
}

static _Noreturn void fail(int channel, int step) {
  struct failure failure = {step, errno};
  _exit(send(channel, &failure, sizeof failure, 0) < 0 ? 126 : 127);
}

static _Noreturn void become_program(int channel, int output, const char *cwd, const char *file, char **words) {
  char traced;
  if (recv(channel, &traced, 1, 0) != 1) _exit(127);
  setpgid(0, 0);
  dup2(output, STDOUT_FILENO);
  dup2(output, STDERR_FILENO);
  close(FROM_HOST);
  close(TO_HOST);
  reset_signals();
  keep_guest_variables();
  if (chdir(cwd) < 0) fail(channel, NO_FOLDER);
  /* A machine may forbid or lack either of these. docs/programs.md says how runs may then differ. */
  personality(ADDR_NO_RANDOMIZE);
  prctl(PR_SET_TSC, PR_TSC_SIGSEGV);
  if (filter_install() < 0) fail(channel, NO_FILTER);
  /* Like a shell, execvp runs a script that has no #! line with /bin/sh. */
  execvp(file, words);
  fail(channel, NO_EXEC);
}

static _Noreturn void report_failure(int channel) {
  struct failure failure = {0};
  recv(channel, &failure, sizeof failure, MSG_DONTWAIT);
  const char *cause = strerror(failure.error);
  if (failure.step == NO_FOLDER) host_refuse("cannot enter its folder: %s", cause);
  if (failure.step == NO_FILTER) host_fail("this kernel refuses a seccomp filter (%s), which \"exec\" needs", cause);
  if (failure.error == ENOENT)
    host_refuse("cannot be started, since the interpreter or loader that it names is missing");
  host_refuse("cannot be started: %s", failure.step ? cause : "it was killed");
}

/* We hold a few descriptors for each of the program's processes and sockets. */
static void raise_own_file_limit(void) {
  struct rlimit limit;
  if (getrlimit(RLIMIT_NOFILE, &limit) < 0) return;
  limit.rlim_cur = limit.rlim_max;
  setrlimit(RLIMIT_NOFILE, &limit);
}

/* The processor switches between us and the program at every trapped call. These make that a good deal cheaper. */
static void make_switches_cheap(void) {
  sigaction(SIGCHLD, &(struct sigaction){.sa_handler = SIG_DFL, .sa_flags = SA_NOCLDSTOP}, NULL);
  /*
   * The same instructions are made to fault for us as for the program, or each switch would write a control register.
   */
  arch_trap_own_features(true);
#ifndef __SANITIZE_ADDRESS__ /* The sanitizer's own code reads the time counter. */
  prctl(PR_SET_TSC, PR_TSC_SIGSEGV);
#endif
}

void launch_program(const char *cwd, const char *file, char **words) {
  char real_cwd[PATH_MAX], real_file[PATH_MAX];
  int channel[2], output = output_create();
  overlay_locate(cwd, real_cwd);
  overlay_locate(file, real_file);
  prctl(PR_SET_CHILD_SUBREAPER, 1);
  pid_t pid = socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, channel) < 0 ? -1 : fork();
  if (pid < 0) host_fail("cannot start a process: %m");
  if (pid == 0) {
    close(channel[0]);
    become_program(channel[1], output, real_cwd, real_file, words);
  }
  close(channel[1]);
  close(output);
  raise_own_file_limit();
  make_switches_cheap();
  struct thread *thread = thread_add(process_add(pid, getpid()), pid);
  exit_watch_first(pid);
  if (ptrace(PTRACE_SEIZE, pid, 0, OPTIONS) < 0) {
    host_fail(
        "ptrace is forbidden here (%m), and \"exec\" needs it. In a container, use Docker's default seccomp "
        "profile or add the capability SYS_PTRACE; on a host, set kernel.yama.ptrace_scope to 0 or 1; and do not "
        "run Multidrop itself under strace -f or a debugger");
  }
  send(channel[0], "", 1, 0);
  tracer_adopt(thread);
  for (int stop = 0; stop != STOP_EVENT(PTRACE_EVENT_EXEC); stop = tracer_resume(thread, PTRACE_CONT, 0)) {
    if (thread->ended) report_failure(channel[0]);
  }
  close(channel[0]);
  exec_complete(thread);
}
