/* Lists the cases, or runs one. harness.h gives the usage. */
#include "port.h"

#define HANG_SECONDS 60

static struct test_case {
  const char *file;
  const char *name;
  enum needs needs;
  void (*run)(void);
} cases[512];
static size_t case_count;

void add_case(const char *file, const char *name, enum needs needs, void (*run)(void)) {
  CHECK(case_count < COUNT(cases));
  cases[case_count++] = (struct test_case){file, name, needs, run};
}

static int list(void) {
  for (struct test_case *each = cases; each < cases + case_count; each++) {
    const char *native = each->needs == EMULATED_PORT ? "false" : "true";
    printf("{\"file\":\"%s\",\"name\":\"%s\",\"native\":%s,\"cues\":[", each->file, each->name, native);
    print_cues(each->name);
    puts("]}");
  }
  return 0;
}

static int run(const struct test_case *chosen) {
  if (chosen->needs != NO_PORT) port = open_port(O_RDWR);
  start_watch();
  chosen->run();
  check_nothing_more_heard();
  return 0;
}

/* In a process group of its own, so that a case that fails or hangs leaves no process behind. */
static int run_natively(const struct test_case *chosen) {
  CHECK(chosen->needs != EMULATED_PORT);
  IN_CHILD(child) {
    OK(setpgid(0, 0));
    if (chosen->needs == ANY_PORT) open_pty();
    exit(run(chosen));
  }
  siginfo_t end;
  catch_signal(SIGALRM, 0);
  alarm(HANG_SECONDS);
  bool hangs = waitid(P_PID, child, &end, WEXITED | WNOWAIT) < 0;
  kill(-child, SIGKILL);
  status_of(child);
  if (hangs) fail(HERE, "%s hangs", chosen->name);
  if (end.si_code != CLD_EXITED) fail(HERE, "%s was killed by SIG%s", chosen->name, sigabbrev_np(end.si_status));
  return end.si_status;
}

int main(int count, char **words) {
  if (count == 2 && strcmp(words[1], "list") == 0) return list();
  for (struct test_case *each = cases; count > 2 && each < cases + case_count; each++) {
    if (strcmp(each->name, words[2]) != 0) continue;
    if (count == 3 && strcmp(words[1], "native") == 0) return run_natively(each);
    if (count == 4 && strcmp(words[1], "emulated") == 0) {
      emulated = true;
      port_path = words[3];
      return run(each);
    }
  }
  fputs("usage: linux list | linux native NAME | linux emulated NAME PORT\n", stderr);
  return 2;
}
