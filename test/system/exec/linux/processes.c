/* Starting processes, and waiting for them. */
#include "harness.h"

#include <limits.h>
#include <spawn.h>
#include <sys/prctl.h>
#include <sys/resource.h>

CASE(child_knows_its_id_and_its_parent) {
  pid_t parent = getpid();
  pid_t *seen = shared_memory(sizeof *seen);
  IN_CHILD(child) {
    EQUAL(getppid(), parent);
    EQUAL(gettid(), getpid());
    *seen = getpid();
    sleep_ms(20);
    _exit(3);
  }
  EQUAL(status_of(child), W_EXITCODE(3, 0));
  AT(20);
  EQUAL(*seen, child);
  FAILS(kill(child, 0), ESRCH);
  FAILS(wait(NULL), ECHILD);
}

CASE(vfork_holds_the_parent) {
  pid_t child = vfork();
  if (child == 0) {
    nanosleep(&MS(20), NULL);
    _exit(0);
  }
  AT(20);
  REAP(child);
}

CASE(posix_spawn_runs_a_program_or_says_why_not) {
  pid_t child;
  char *words[] = {"sleep", "0.05", NULL};
  EQUAL(posix_spawn(&child, "/no/such/program", NULL, NULL, words, environ), ENOENT);
  EQUAL(posix_spawnp(&child, "sleep", NULL, NULL, words, environ), 0);
  REAP(child);
  AT(50);
}

CASE(system_and_popen_run_a_shell) {
  int parent = 0;
  EQUAL(system("sleep 0.03 | cat; exit 5"), W_EXITCODE(5, 0));
  BETWEEN(30, 31);
  FILE *output = popen("echo $PPID", "r");
  EQUAL(fscanf(output, "%d", &parent), 1);
  EQUAL(parent, getpid());
  EQUAL(pclose(output), 0);
}

CASE(timeout_command_ends_a_long_sleep) {
  EQUAL(system("timeout 0.05 sleep 100"), W_EXITCODE(124, 0));
  BETWEEN(50, 51);
}

static void *become_shell(void *unused) {
  char command[64];
  sprintf(command, "test $$ = %d && exit 9", getpid());
  sleep_ms(20);
  OK(execl("/bin/sh", "sh", "-c", command, NULL));
  return unused;
}

CASE(exec_from_a_thread_takes_over_the_process) {
  IN_CHILD(child) {
    start_thread(become_shell, NULL);
    pause();
  }
  EQUAL(status_of(child), W_EXITCODE(9, 0));
  BETWEEN(20, 21);
}

static void *fork_and_reap(void *unused) {
  IN_CHILD(child) sleep_ms(20);
  REAP(child);
  return unused;
}

CASE(thread_can_fork) {
  join(start_thread(fork_and_reap, NULL));
  AT(20);
}

CASE(wait4_and_waitid_report_a_child) {
  siginfo_t end = {.si_pid = 1};
  struct rusage usage;
  int status;
  IN_CHILD(child) pause();
  EQUAL(waitpid(-1, NULL, WNOHANG), 0);
  OK(waitid(P_ALL, 0, &end, WEXITED | WNOHANG));
  EQUAL(end.si_pid, 0);
  INTERRUPTED(waitpid(child, NULL, 0), 0);
  OK(kill(child, SIGKILL));
  OK(waitid(P_PID, child, &end, WEXITED | WNOWAIT));
  CHECK(end.si_pid == child && end.si_code == CLD_KILLED && end.si_status == SIGKILL);
  OK(kill(child, 0));
  EQUAL(wait4(-1, &status, 0, &usage), child);
  EQUAL(status, SIGKILL);
}

CASE(sigchld_names_the_child) {
  sigset_t set = block_signal(SIGCHLD);
  siginfo_t signal;
  IN_CHILD(child) {
    sleep_ms(20);
    _exit(4);
  }
  EQUAL(sigwaitinfo(&set, &signal), SIGCHLD);
  AT(20);
  EQUAL(signal.si_pid, child);
  CHECK(signal.si_code == CLD_EXITED && signal.si_status == 4);
  EQUAL(waitpid(child, NULL, WNOHANG), child);
}

CASE(ignoring_sigchld_leaves_no_child_to_reap) {
  signal(SIGCHLD, SIG_IGN);
  IN_CHILD(child) sleep_ms(20);
  FAILS(wait(NULL), ECHILD);
  AT(20);
}

CASE(process_group_is_signalled_and_awaited_as_one) {
  int status;
  IN_CHILD(leader) pause();
  IN_CHILD(member) pause();
  OK(setpgid(leader, leader));
  OK(setpgid(member, leader));
  EQUAL(getpgid(member), leader);
  EQUAL(getsid(member), getsid(0));
  OK(killpg(leader, SIGTERM));
  pid_t first = OK(waitpid(-leader, &status, 0));
  EQUAL(status, SIGTERM);
  EQUAL(waitpid(-leader, &status, 0), first == leader ? member : leader);
  FAILS(killpg(leader, 0), ESRCH);
}

CASE(setsid_makes_a_leader) {
  IN_CHILD(child) {
    EQUAL(setsid(), getpid());
    EQUAL(getsid(0), getpid());
    EQUAL(getpgrp(), getpid());
    FAILS(setsid(), EPERM);
  }
  REAP(child);
}

CASE(stopped_child_does_nothing_until_continued) {
  volatile int *beats = shared_memory(sizeof *beats);
  int status;
  IN_CHILD(child) {
    for (;; sleep_ms(5)) ++*beats;
  }
  sleep_ms(12);
  OK(kill(child, SIGSTOP));
  EQUAL(waitpid(child, &status, WUNTRACED), child);
  EQUAL(status, W_STOPCODE(SIGSTOP));
  int before = *beats;
  sleep_ms(30);
  EQUAL(*beats, before);
  OK(kill(child, SIGCONT));
  EQUAL(waitpid(child, &status, WCONTINUED), child);
  CHECK(WIFCONTINUED(status));
  while (*beats == before) sleep_ms(1);
  OK(kill(child, SIGSTOP));
  OK(kill(child, SIGKILL));
  EQUAL(status_of(child), SIGKILL);
}

CASE(sleep_keeps_its_end_across_a_stop) {
  IN_CHILD(child) {
    OK(nanosleep(&MS(100), NULL));
    AT(100);
  }
  sleep_ms(20);
  OK(kill(child, SIGSTOP));
  sleep_ms(20);
  OK(kill(child, SIGCONT));
  REAP(child);
}

CASE(orphan_lives_on_under_another_parent) {
  int ends[2];
  OK(pipe(ends));
  IN_CHILD(child) {
    pid_t parent = getpid();
    IN_CHILD(orphan) {
      while (getppid() == parent) sleep_ms(1);
      sleep_ms(20);
      WRITES(ends[1], "alive");
    }
  }
  OK(close(ends[1]));
  REAP(child);
  READS(ends[0], "alive");
  BETWEEN(20, 21);
  READS(ends[0], "");
}

CASE(subreaper_adopts_an_orphan_that_asked_to_die_with_its_parent) {
  volatile pid_t *ready = shared_memory(sizeof *ready);
  OK(prctl(PR_SET_CHILD_SUBREAPER, 1));
  IN_CHILD(child) {
    IN_CHILD(orphan) {
      OK(prctl(PR_SET_PDEATHSIG, SIGUSR1));
      *ready = getpid();
      pause();
    }
    while (!*ready) sleep_ms(1);
  }
  REAP(child);
  EQUAL(status_of(*ready), SIGUSR1);
}

CASE(proc_knows_a_process_by_its_id) {
  char path[64];
  char own[PATH_MAX] = "";
  char found[PATH_MAX] = "";
  IN_CHILD(child) pause();
  OK(readlink("/proc/self/exe", own, sizeof own - 1));
  sprintf(path, "/proc/%d/exe", child);
  OK(readlink(path, found, sizeof found - 1));
  SAME_TEXT(found, own);
  OK(prctl(PR_SET_NAME, "renamed"));
  sprintf(path, "/proc/%d/comm", getpid());
  SAME_TEXT(contents_of(path), "renamed\n");
  OK(kill(child, SIGKILL));
  status_of(child);
  sprintf(path, "/proc/%d", child);
  FAILS(access(path, F_OK), ENOENT);
}

CASE(calls_that_take_a_process_id_reach_that_process) {
  struct rlimit limit = {50, 50};
  IN_CHILD(child) pause();
  OK(prlimit(child, RLIMIT_NOFILE, &limit, NULL));
  OK(getrlimit(RLIMIT_NOFILE, &limit));
  CHECK(limit.rlim_cur > 50);
  OK(prlimit(child, RLIMIT_NOFILE, NULL, &limit));
  EQUAL(limit.rlim_cur, 50);
  OK(setpriority(PRIO_PROCESS, child, 19));
  EQUAL(getpriority(PRIO_PROCESS, child), 19);
  OK(kill(child, SIGKILL));
  EQUAL(status_of(child), SIGKILL);
}
