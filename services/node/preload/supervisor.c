/*
 * The parent of one real program. The host reads from the program synchronously, so this process makes sure that a
 * message always comes: the program's exit status, or why it cannot be held. It kills the program when the host's
 * pipe closes, which happens however the host ends.
 *
 *   supervisor LIBRARY DEVICE BIT_RATE FORMAT SEED FILE ARGV0 [ARG...]     with the host's pipes as descriptors 3 and 4
 *   supervisor --make-pipes PATH PATH                                      since Node has no mkfifo
 */
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/personality.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/signalfd.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "session.h"
#include "watchdog.h"

enum { FROM_HOST = 3, TO_HOST = 4 };
enum { ARG_LIBRARY = 1, ARG_DEVICE, ARG_BIT_RATE, ARG_FORMAT, ARG_SEED, ARG_FILE, ARG_ARGV };

static _Noreturn void refuse(const char *reason) {
  message_send(TO_HOST, MESSAGE_REFUSE, 0, reason, strlen(reason));
  _exit(1);
}

static _Noreturn void fail(const char *what) {
  char reason[200];
  snprintf(reason, sizeof reason, "could not be started (%s: %s)", what, strerror(errno));
  refuse(reason);
}

static int moved_up(int fd) {
  int moved = fcntl(fd, F_DUPFD, FIRST_OWN_FD);
  if (moved < 0) fail("fcntl");
  return moved;
}

static struct session *open_session(char **argv) {
  int fd = memfd_create("multidrop-session", MFD_CLOEXEC);
  if (fd < 0 || ftruncate(fd, sizeof(struct session)) < 0) fail("memfd_create");
  struct session *session = mmap(NULL, sizeof *session, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
  if (session == MAP_FAILED) fail("mmap");
  session->from_host = moved_up(FROM_HOST);
  session->to_host = moved_up(TO_HOST);
  snprintf(session->device, sizeof session->device, "%s", argv[ARG_DEVICE]);
  snprintf(session->format, sizeof session->format, "%s", argv[ARG_FORMAT]);
  session->bit_rate = (uint32_t)strtoul(argv[ARG_BIT_RATE], NULL, 10);
  session->random_state = strtoull(argv[ARG_SEED], NULL, 10);
  char number[16];
  snprintf(number, sizeof number, "%d", moved_up(fd));
  setenv(SESSION_VARIABLE, number, 1);
  return session;
}

static _Noreturn void become_program(char **argv, pid_t supervisor) {
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, NULL);
  setpgid(0, 0);
  if (prctl(PR_SET_PDEATHSIG, SIGKILL) < 0 || getppid() != supervisor) _exit(1);
  /* Fixed addresses keep pointer hashes the same in each run. Docker forbids this, and most programs do not need it. */
  personality(ADDR_NO_RANDOMIZE);
  /* A campaign may crash a program thousands of times. */
  setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
  fcntl(FROM_HOST, F_SETFD, FD_CLOEXEC);
  fcntl(TO_HOST, F_SETFD, FD_CLOEXEC);

  const char *others = getenv("LD_PRELOAD");
  char *preload;
  if (asprintf(&preload, "%s%s%s", argv[ARG_LIBRARY], others ? ":" : "", others ? others : "") < 0) fail("asprintf");
  setenv("LD_PRELOAD", preload, 1);
  execv(argv[ARG_FILE], argv + ARG_ARGV);
  fail("exec");
}

static void kill_program(pid_t program) {
  kill(-program, SIGKILL);
  kill(program, SIGKILL);
  waitpid(program, NULL, 0);
}

static void report_exit(const struct session *session, int status) {
  if (!session->library_loaded) refuse(NOT_LOADED);
  message_send(TO_HOST, MESSAGE_EXIT, WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status), NULL, 0);
}

static void supervise(const struct session *session, pid_t program, int child_signals) {
  struct watchdog watchdog = {.session = session, .program = program};
  /* With no events asked for, the host's pipe reports only its closing. */
  struct pollfd watched[] = {{FROM_HOST, 0, 0}, {child_signals, POLLIN, 0}};
  for (;;) {
    poll(watched, 2, WATCHDOG_PERIOD_MS);
    if (watched[0].revents) {
      kill_program(program);
      return;
    }
    struct signalfd_siginfo signal;
    int status;
    if (watched[1].revents && read(child_signals, &signal, sizeof signal) > 0 && waitpid(program, &status, WNOHANG) > 0) {
      report_exit(session, status);
      return;
    }
    const char *reason = watchdog_check(&watchdog);
    if (reason) {
      kill_program(program);
      refuse(reason);
    }
  }
}

int main(int argc, char **argv) {
  if (argc == 4 && strcmp(argv[1], "--make-pipes") == 0) return mkfifo(argv[2], 0600) || mkfifo(argv[3], 0600);
  if (argc <= ARG_ARGV) return 2;
  const struct session *session = open_session(argv);
  sigset_t child_ended;
  sigemptyset(&child_ended);
  sigaddset(&child_ended, SIGCHLD);
  sigprocmask(SIG_BLOCK, &child_ended, NULL);
  int child_signals = signalfd(-1, &child_ended, SFD_CLOEXEC);
  if (child_signals < 0) fail("signalfd");

  pid_t supervisor = getpid(), program = fork();
  if (program < 0) fail("fork");
  if (program == 0) become_program(argv, supervisor);
  supervise(session, program, child_signals);
  return 0;
}
