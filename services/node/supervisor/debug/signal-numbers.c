#include "debug/signal-numbers.h"

#include <signal.h>

/* gdb numbers the real-time signals 33 to 63 in order, but gives 32 and 64 numbers apart from those. */
enum { FIRST_REAL_TIME = 32, LAST_REAL_TIME = 64 };
enum { GDB_SIG33 = 45, GDB_SIG32 = 77, GDB_SIG64 = 78 };

static const int NUMBERS[FIRST_REAL_TIME] = {
    [SIGHUP] = 1,     [SIGINT] = 2,   [SIGQUIT] = 3,   [SIGILL] = 4,   [SIGTRAP] = 5,  [SIGABRT] = 6,
    [SIGFPE] = 8,     [SIGKILL] = 9,  [SIGBUS] = 10,   [SIGSEGV] = 11, [SIGSYS] = 12,  [SIGPIPE] = 13,
    [SIGALRM] = 14,   [SIGTERM] = 15, [SIGURG] = 16,   [SIGSTOP] = 17, [SIGTSTP] = 18, [SIGCONT] = 19,
    [SIGCHLD] = 20,   [SIGTTIN] = 21, [SIGTTOU] = 22,  [SIGIO] = 23,   [SIGXCPU] = 24, [SIGXFSZ] = 25,
    [SIGVTALRM] = 26, [SIGPROF] = 27, [SIGWINCH] = 28, [SIGUSR1] = 30, [SIGUSR2] = 31, [SIGPWR] = 32,
};

int signal_to_gdb(int signal) {
  if (signal < FIRST_REAL_TIME) return NUMBERS[signal];
  if (signal == FIRST_REAL_TIME) return GDB_SIG32;
  return signal == LAST_REAL_TIME ? GDB_SIG64 : GDB_SIG33 + signal - (FIRST_REAL_TIME + 1);
}

int signal_from_gdb(int number) {
  for (int signal = 0; signal <= LAST_REAL_TIME; signal++) {
    if (signal_to_gdb(signal) == number) return signal;
  }
  return 0;
}
