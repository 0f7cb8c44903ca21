/* Signals: who gets them, what they carry, and what they do to a call that waits. */
#include "harness.h"

#include <semaphore.h>
#include <setjmp.h>
#include <sys/epoll.h>
#include <sys/mman.h>
#include <sys/select.h>
#include <sys/signalfd.h>
#include <sys/socket.h>

static siginfo_t last;
static volatile pid_t handled_by;

static void keep(int number, siginfo_t *signal, void *context) {
  (void)number;
  (void)context;
  last = *signal;
  handled_by = gettid();
}

static void keep_signal(int number) {
  OK(sigaction(number, &(struct sigaction){.sa_sigaction = keep, .sa_flags = SA_SIGINFO}, NULL));
}

static pid_t signal_me_in(int ms, int number) {
  IN_CHILD(child) {
    sleep_ms(ms);
    OK(kill(getppid(), number));
  }
  return child;
}

CASE(signal_to_oneself_is_handled_before_kill_returns) {
  keep_signal(SIGUSR1);
  OK(kill(getpid(), SIGUSR1));
  CHECK(last.si_code == SI_USER && last.si_pid == getpid() && last.si_uid == getuid());
  OK(raise(SIGUSR1));
  CHECK(last.si_code == SI_TKILL && last.si_pid == getpid());
}

CASE(sigsuspend_takes_a_signal_and_restores_the_mask) {
  sigset_t mask;
  sigemptyset(&mask);
  keep_signal(SIGUSR1);
  block_signal(SIGUSR1);
  pid_t child = signal_me_in(20, SIGUSR1);
  FAILS(sigsuspend(&mask), EINTR);
  AT(20);
  EQUAL(last.si_pid, child);
  OK(sigprocmask(SIG_BLOCK, NULL, &mask));
  CHECK(sigismember(&mask, SIGUSR1));
}

CASE(some_waits_are_never_restarted) {
  struct epoll_event event;
  int set = OK(epoll_create1(0));
  sigset_t other = block_signal(SIGUSR1);
  INTERRUPTED(pause(), SA_RESTART);
  INTERRUPTED(poll(NULL, 0, -1), SA_RESTART);
  INTERRUPTED(select(0, NULL, NULL, NULL, NULL), SA_RESTART);
  INTERRUPTED(epoll_wait(set, &event, 1, -1), SA_RESTART);
  INTERRUPTED(sigwaitinfo(&other, NULL), SA_RESTART);
  INTERRUPTED(usleep(30000000), SA_RESTART);
}

CASE(sa_restart_resumes_read_recv_sem_wait_and_waitpid) {
  int ends[2];
  int pair[2];
  sem_t *semaphore = shared_memory(sizeof *semaphore);
  OK(pipe(ends));
  OK(socketpair(AF_UNIX, SOCK_STREAM, 0, pair));
  OK(sem_init(semaphore, 1, 0));
  INTERRUPTED(read(ends[0], scratch, 1), 0);
  INTERRUPTED(recv(pair[0], scratch, 1, 0), 0);
  start_interrupts(SA_RESTART);
  IN_CHILD(child) {
    sleep_ms(33);
    WRITES(ends[1], "a");
    sleep_ms(33);
    WRITES(pair[1], "b");
    sleep_ms(33);
    OK(sem_post(semaphore));
    sleep_ms(33);
  }
  READS(ends[0], "a");
  EQUAL(recv(pair[0], scratch, 1, 0), 1);
  OK(sem_wait(semaphore));
  EQUAL(waitpid(child, NULL, 0), child);
  AT(132);
  if (emulated) EQUAL(caught[SIGALRM], 6);
}

CASE(ignored_and_blocked_signals_do_not_interrupt) {
  sigset_t pending;
  signal(SIGUSR1, SIG_IGN);
  block_signal(SIGUSR2);
  pid_t senders[] = {signal_me_in(10, SIGUSR1), signal_me_in(20, SIGWINCH), signal_me_in(30, SIGUSR2)};
  OK(nanosleep(&MS(25), NULL));
  EQUAL(poll(NULL, 0, 25), 0);
  AT(50);
  for (size_t index = 0; index < COUNT(senders); index++) REAP(senders[index]);
  OK(sigpending(&pending));
  CHECK(sigismember(&pending, SIGUSR2) && !sigismember(&pending, SIGUSR1));
}

CASE(masks_of_ppoll_pselect_and_epoll_pwait_let_a_signal_in) {
  struct epoll_event event;
  int set = OK(epoll_create1(0));
  sigset_t none;
  sigemptyset(&none);
  block_signal(SIGALRM);
  INTERRUPTED(ppoll(NULL, 0, NULL, &none), 0);
  INTERRUPTED(pselect(0, NULL, NULL, NULL, NULL, &none), 0);
  INTERRUPTED(epoll_pwait(set, &event, 1, -1, &none), 0);
  int before = caught[SIGALRM];
  OK(raise(SIGALRM));
  EQUAL(caught[SIGALRM], before);
  FAILS(ppoll(NULL, 0, NULL, &none), EINTR);
  CHECK(caught[SIGALRM] > before);
}

CASE(mask_of_ppoll_keeps_a_signal_out_until_it_returns) {
  sigset_t mask;
  sigfillset(&mask);
  catch_signal(SIGUSR1, 0);
  pid_t child = signal_me_in(10, SIGUSR1);
  EQUAL(ppoll(NULL, 0, &MS(30), &mask), 0);
  AT(30);
  REAP(child);
  EQUAL(caught[SIGUSR1], 1);
}

CASE(sigtimedwait_times_out_or_names_the_sender) {
  sigset_t set = block_signal(SIGUSR1);
  siginfo_t signal;
  FAILS(sigtimedwait(&set, &signal, &MS(20)), EAGAIN);
  AT(20);
  pid_t child = signal_me_in(20, SIGUSR1);
  EQUAL(sigtimedwait(&set, &signal, &MS(30000)), SIGUSR1);
  AT(40);
  EQUAL(signal.si_pid, child);
}

CASE(signalfd_is_read_and_polled) {
  sigset_t set = block_signal(SIGUSR1);
  struct signalfd_siginfo signal;
  int fd = OK(signalfd(-1, &set, 0));
  EQUAL(events_of(fd), 0);
  pid_t child = signal_me_in(20, SIGUSR1);
  EQUAL(read(fd, &signal, sizeof signal), sizeof signal);
  AT(20);
  EQUAL(signal.ssi_signo, SIGUSR1);
  EQUAL(signal.ssi_pid, child);
  signal_me_in(20, SIGUSR1);
  EQUAL(wait_for(fd, POLLIN), POLLIN);
  AT(40);
}

CASE(real_time_signals_queue_and_others_merge) {
  sigset_t queued = block_signal(SIGRTMIN);
  sigset_t merged = block_signal(SIGUSR1);
  siginfo_t signal;
  for (int value = 0; value < 3; value++) {
    OK(sigqueue(getpid(), SIGRTMIN, (union sigval){value}));
    OK(kill(getpid(), SIGUSR1));
  }
  for (int value = 0; value < 3; value++) {
    EQUAL(sigwaitinfo(&queued, &signal), SIGRTMIN);
    CHECK(signal.si_int == value && signal.si_code == SI_QUEUE && signal.si_pid == getpid());
  }
  EQUAL(sigtimedwait(&merged, NULL, &MS(0)), SIGUSR1);
  FAILS(sigtimedwait(&merged, NULL, &MS(0)), EAGAIN);
}

static void *await_signal(void *unused) {
  sigset_t none;
  sigemptyset(&none);
  FAILS(sigsuspend(&none), EINTR);
  EQUAL(handled_by, gettid());
  return unused;
}

CASE(signal_goes_to_the_named_thread_or_to_one_that_accepts_it) {
  keep_signal(SIGALRM);
  block_signal(SIGALRM);
  pthread_t thread = start_thread(await_signal, NULL);
  sleep_ms(20);
  EQUAL(pthread_kill(thread, SIGALRM), 0);
  join(thread);
  thread = start_thread(await_signal, NULL);
  ualarm(20000, 0);
  join(thread);
  AT(40);
}

static sigjmp_buf escape;

static void jump_out(int number) {
  siglongjmp(escape, number);
}

CASE(handler_may_jump_out_of_a_wait) {
  signal(SIGALRM, jump_out);
  if (sigsetjmp(escape, true) == 0) {
    ualarm(20000, 0);
    sleep_ms(30000);
    fail(HERE, "the sleep went on");
  }
  sleep_ms(20);
  AT(40);
}

static void sleep_in_handler(int number) {
  (void)number;
  sleep_ms(30);
}

CASE(handler_may_wait_inside_a_restarted_wait) {
  signal(SIGALRM, sleep_in_handler);
  IN_CHILD(child) sleep_ms(70);
  ualarm(20000, 0);
  EQUAL(waitpid(child, NULL, 0), child);
  AT(70);
}

CASE(fault_is_handled_on_the_alternate_stack) {
  volatile char *forbidden = mmap(NULL, 1, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  stack_t stack = {.ss_sp = scratch, .ss_size = sizeof scratch};
  OK(sigaltstack(&stack, NULL));
  OK(sigaction(SIGSEGV, &(struct sigaction){.sa_handler = jump_out, .sa_flags = SA_ONSTACK}, NULL));
  if (sigsetjmp(escape, true) == 0) {
    *forbidden = 1;
    fail(HERE, "the write went through");
  }
  CHECK(memcmp(scratch, scratch + 1, sizeof scratch - 1) != 0);
}
