/* The port as a controlling terminal, and its hang-up. */
#include "port.h"

static void control_port(void) {
  start_session();
  OK(ioctl(port, TIOCSCTTY, 0));
}

PORT_CASE(tiocsctty_makes_a_controlling_terminal) {
  start_session();
  FAILS(tcgetpgrp(port), ENOTTY);
  FAILS(open("/dev/tty", O_RDWR), ENXIO);
  OK(ioctl(port, TIOCSCTTY, 0));
  EQUAL(tcgetpgrp(port), getpgrp());
  EQUAL(tcgetsid(port), getpid());
  int terminal = OK(open("/dev/tty", O_RDWR));
  WRITES(terminal, "x");
  FAR_HEARS("x");
  signal(SIGHUP, SIG_IGN);
  OK(ioctl(port, TIOCNOTTY));
  FAILS(tcgetpgrp(port), ENOTTY);
}

PORT_CASE(only_a_session_leader_takes_the_port_by_opening_it) {
  start_session();
  IN_CHILD(child) {
    FAILS(ioctl(port, TIOCSCTTY, 0), EPERM);
    OK(open(port_path, O_RDWR));
    FAILS(tcgetpgrp(port), ENOTTY);
  }
  REAP(child);
  open_port(O_RDWR);
  FAILS(tcgetpgrp(port), ENOTTY);
  OK(open(port_path, O_RDWR));
  EQUAL(tcgetpgrp(port), getpid());
}

PORT_CASE(signal_characters_signal_and_flush) {
  control_port();
  catch_signal(SIGINT, 0);
  catch_signal(SIGQUIT, 0);
  catch_signal(SIGTSTP, 0);
  set_modes(0, 0, ISIG);
  FAR_TYPES("a\3b\34c\32d");
  CHECK(caught[SIGINT] == 1 && caught[SIGQUIT] == 1 && caught[SIGTSTP] == 1);
  READS(port, "d");
  set_modes(0, 0, ISIG | NOFLSH);
  FAR_TYPES("e\3f");
  EQUAL(caught[SIGINT], 2);
  READS(port, "ef");
}

PORT_CASE(interrupt_reaches_the_whole_foreground_group) {
  control_port();
  set_modes(0, 0, ISIG);
  IN_CHILD(child) pause();
  sigset_t set = block_signal(SIGINT);
  siginfo_t signal;
  FAR_SENDS_IN(20, "\3");
  EQUAL(sigwaitinfo(&set, &signal), SIGINT);
  AT_CHARACTER(20, 1);
  EQUAL(status_of(child), SIGINT);
}

PORT_CASE(signal_characters_are_dropped_without_a_session) {
  set_modes(0, 0, ISIG);
  FAR_TYPES("a\3b");
  READS(port, "b");
}

PORT_CASE(background_read_stops_the_reader) {
  int status;
  control_port();
  IN_CHILD(child) {
    OK(setpgid(0, 0));
    READS(port, "a");
  }
  EQUAL(waitpid(child, &status, WUNTRACED), child);
  EQUAL(status, W_STOPCODE(SIGTTIN));
  FAR_SENDS("a");
  OK(tcsetpgrp(port, child));
  EQUAL(tcgetpgrp(port), child);
  OK(kill(child, SIGCONT));
  REAP(child);
}

PORT_CASE(window_size_is_kept_and_signals_a_change) {
  struct winsize size;
  control_port();
  catch_signal(SIGWINCH, 0);
  OK(ioctl(port, TIOCGWINSZ, &size));
  CHECK(size.ws_row == 0 && size.ws_col == 0);
  OK(ioctl(port, TIOCSWINSZ, &(struct winsize){.ws_row = 24, .ws_col = 80}));
  OK(ioctl(port, TIOCGWINSZ, &size));
  CHECK(size.ws_row == 24 && size.ws_col == 80);
  OK(ioctl(port, TIOCSWINSZ, &size));
  EQUAL(caught[SIGWINCH], 1);
}

PORT_CASE(hang_up_signals_the_session_leader) {
  control_port();
  sigset_t set = block_signal(SIGHUP);
  FAR_HANGS_UP_IN(20);
  EQUAL(sigwaitinfo(&set, NULL), SIGHUP);
  AT(20);
}

PORT_CASE(hang_up_leaves_a_dead_descriptor) {
  FAR_SENDS("lost");
  FAR_HANGS_UP_IN(20);
  CHECK(wait_for(port, 0) & POLLHUP);
  AT(20);
  /* A pty reports that its master has gone a moment before it hangs up. */
  while (!emulated && !(events_of(port) & POLLERR)) sleep_ms(1);
  EQUAL(events_of(port), POLLIN | POLLOUT | POLLERR | POLLHUP);
  READS(port, "");
  FAILS(write(port, "x", 1), EIO);
  FAILS(tcdrain(port), EIO);
  FAILS(tcgetattr(port, &(struct termios){0}), EIO);
  OK(close(port));
}

/* n_tty_read gives 0 once tty_hung_up_p. A pty's reader may get EIO first, for TTY_OTHER_CLOSED. */
EMULATED_CASE(unplugging_ends_a_read_and_takes_the_path_away) {
  FAR_HANGS_UP_IN(50);
  READS(port, "");
  AT(50);
  FAILS(open(port_path, O_RDWR), ENOENT);
  FAILS(access(port_path, F_OK), ENOENT);
  sleep_ms(1100);
  FAILS(write(port, "x", 1), EIO);
  port = open_port(O_RDWR);
  FAR_SENDS("d");
  READS(port, "d");
}
