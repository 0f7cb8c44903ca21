/*
 * Runs a Linux program in virtual time. docs/supervisor.md explains how.
 *
 *   supervisor --make-pipes PATH...
 *   supervisor FOLDER DEVICE BIT_RATE FORMAT DIRECTION SEED PREEMPT DEBUG PROGRAM CWD FILE NAME [ARGUMENT...]
 *
 * FOLDER is the node's own, and is removed at the end. The program's environment is ours, less the prefix GUEST_.
 * With a DEBUG of 1, gdb debugs the PROGRAM of that name, which may be empty.
 */
#include <signal.h>
#include <stdio.h>
#include <sys/stat.h>

#include "core/random.h"
#include "core/scheduler.h"
#include "core/watchdog.h"
#include "debug/debugger.h"
#include "file/overlay.h"
#include "process/launch.h"
#include "tty/tty.h"

enum { FOLDER = 1, DEVICE, BIT_RATE, FORMAT, DIRECTION, SEED, PREEMPT, DEBUG, PROGRAM, CWD, EXECUTABLE, NAME };

/* Node.js cannot make a named pipe, so the host runs the supervisor once to do that. */
static int make_pipes(char **paths) {
  for (; *paths; paths++) {
    if (mkfifo(*paths, 0600) < 0) return EXIT_FAILURE;
  }
  return EXIT_SUCCESS;
}

int main(int count, char **args) {
  if (count > 1 && strcmp(args[1], "--make-pipes") == 0) return make_pipes(args + 2);
  if (count <= NAME || strlen(args[FORMAT]) != 3) {
    fputs("Multidrop starts this program; it is not for use by hand.\n", stderr);
    return EXIT_FAILURE;
  }
  signal(SIGPIPE, SIG_IGN);
  random_seed(strtoull(args[SEED], NULL, 10));
  overlay_create(args[FOLDER]);
  tty_create(args[DEVICE], args[CWD], strtoul(args[BIT_RATE], NULL, 10), args[FORMAT],
             strcmp(args[DIRECTION], "rts") == 0);
  if (strcmp(args[DEBUG], "1") == 0) debugger_start(args[PROGRAM]);
  watchdog_start();
  launch_program(args[CWD], args[EXECUTABLE], args + NAME);
  scheduler_run(strcmp(args[PREEMPT], "1") == 0);
}
