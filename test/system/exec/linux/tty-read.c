/* Reading without lines: VMIN, VTIME and the input flags. */
#include "port.h"

#include <sys/uio.h>

PORT_CASE(read_waits_for_the_first_character) {
  FAR_SENDS_IN(20, "a");
  READS(port, "a");
  AT_CHARACTER(20, 1);
}

/* n_tty_read returns as soon as it has VMIN characters, and a UART delivers each as it ends. */
EMULATED_CASE(characters_come_one_at_a_time) {
  FAR_SENDS_IN(100, "abcd");
  READS(port, "a");
  AT(101);
  READS(port, "b");
  AT(102);
  sleep_ms(10);
  READS(port, "cd");
}

PORT_CASE(vmin_and_vtime_of_zero_never_wait) {
  set_timing(0, 0);
  READS(port, "");
  AT(0);
  FAR_SENDS("abc");
  READS(port, "abc");
}

PORT_CASE(vmin_waits_for_that_many_or_for_a_full_buffer) {
  set_timing(4, 0);
  FAR_SENDS("ab");
  FAR_SENDS_IN(20, "cd");
  READS(port, "abcd");
  AT_CHARACTER(20, 2);
  FAR_SENDS("ef");
  EQUAL(read(port, scratch, 2), 2);
  AT(0);
}

PORT_CASE(vtime_alone_limits_the_whole_read) {
  set_timing(0, 2);
  READS(port, "");
  AT(200);
  set_timing(0, 250);
  FAR_SENDS_IN(20, "a");
  READS(port, "a");
  AT_CHARACTER(20, 1);
}

PORT_CASE(vtime_with_vmin_runs_from_the_last_character) {
  set_timing(9, 1);
  FAR_SENDS_IN(150, "abc");
  READS(port, "abc");
  AT_CHARACTER(250, 3);
  FAR_SENDS("d");
  READS(port, "d");
  AT(100);
}

PORT_CASE(nonblocking_read_ignores_vmin) {
  set_timing(5, 0);
  set_nonblocking(port, true);
  FAILS(read(port, scratch, 1), EAGAIN);
  FAR_SENDS("ab");
  READS(port, "ab");
  set_timing(0, 5);
  FAILS(read(port, scratch, 1), EAGAIN);
  set_timing(0, 0);
  READS(port, "");
  AT(0);
}

PORT_CASE(signal_ends_a_read_with_what_it_has) {
  INTERRUPTED(read(port, scratch, 1), 0);
  set_timing(5, 0);
  FAR_SENDS("ab");
  start_interrupts(SA_RESTART);
  READS(port, "ab");
  AT(20);
}

PORT_CASE(sa_restart_resumes_a_read_of_the_port) {
  FAR_SENDS_IN(50, "a");
  catch_signal(SIGALRM, SA_RESTART);
  ualarm(20000, 0);
  READS(port, "a");
  AT_CHARACTER(50, 1);
  if (emulated) EQUAL(caught[SIGALRM], 1);
}

PORT_CASE(readv_scatters_and_fionread_counts) {
  char first[3] = "";
  char second[9] = "";
  EQUAL(ask(port, FIONREAD), 0);
  EQUAL(read(port, scratch, 0), 0);
  FAR_SENDS("abcde");
  EQUAL(ask(port, FIONREAD), 5);
  EQUAL(readv(port, (struct iovec[]){{first, 2}, {second, 8}}, 2), 5);
  SAME_TEXT(first, "ab");
  SAME_TEXT(second, "cde");
}

PORT_CASE(input_is_discarded_by_tcflush_and_tcsaflush) {
  struct termios settings = settings_of(port);
  FAR_SENDS("ab");
  OK(tcflush(port, TCOFLUSH));
  OK(tcsetattr(port, TCSADRAIN, &settings));
  EQUAL(ask(port, FIONREAD), 2);
  OK(tcflush(port, TCIFLUSH));
  EQUAL(ask(port, FIONREAD), 0);
  FAR_SENDS("cd");
  OK(tcsetattr(port, TCSAFLUSH, &settings));
  EQUAL(ask(port, FIONREAD), 0);
  FAILS(tcflush(port, 99), EINVAL);
}

PORT_CASE(busy_loops_on_the_port_see_input) {
  set_nonblocking(port, true);
  FAR_SENDS_IN(20, "a");
  while (read(port, scratch, 1) < 0) EQUAL(errno, EAGAIN);
  BETWEEN(20, 23.5);
  FAR_SENDS_IN(20, "bcd");
  while (ask(port, FIONREAD) < 3) continue;
  BETWEEN(20, 26);
}

PORT_CASE(raw_input_is_untouched) {
  FAR_SENDS("\0\3\4\r\n\21\23\26\177\377");
  READS(port, "\0\3\4\r\n\21\23\26\177\377");
}

PORT_CASE(line_ends_are_mapped_on_arrival) {
  set_modes(ICRNL, 0, 0);
  FAR_SENDS("a\r\n");
  set_modes(INLCR, 0, 0);
  FAR_SENDS("b\r\n");
  set_modes(IGNCR | ICRNL, 0, 0);
  FAR_SENDS("c\r\n");
  set_modes(ICRNL | INLCR, 0, 0);
  FAR_SENDS("d\r\n");
  READS(port, "a\n\nb\r\rc\nd\n\r");
}

PORT_CASE(istrip_clears_the_top_bit_and_parmrk_doubles_ff) {
  set_modes(ISTRIP | PARMRK, 0, 0);
  FAR_SENDS("\341\377");
  READS(port, "a\177");
  set_modes(PARMRK, 0, 0);
  FAR_SENDS("a\377");
  READS(port, "a\377\377");
}

PORT_CASE(iuclc_needs_iexten) {
  set_modes(IUCLC, 0, 0);
  FAR_SENDS("Ab");
  set_modes(IUCLC, 0, IEXTEN);
  FAR_SENDS("Cd");
  READS(port, "Abcd");
}

/* n_tty_receive_parity_error in n_tty.c. */
EMULATED_CASE(parity_error_follows_the_input_flags) {
  set_modes(INPCK | PARMRK, 0, 0);
  FAR_SENDS_DAMAGED("abc");
  READS(port, "\377\0`bc");
  set_modes(INPCK | IGNPAR, 0, 0);
  FAR_SENDS_DAMAGED("abc");
  READS(port, "bc");
  set_modes(INPCK, 0, 0);
  FAR_SENDS_DAMAGED("abc");
  READS(port, "\0bc");
  set_modes(0, 0, 0);
  FAR_SENDS_DAMAGED("abc");
  READS(port, "`bc");
}

/* serial8250_do_set_termios has uart_insert_char drop every character while CREAD is off. */
EMULATED_CASE(nothing_is_received_without_cread) {
  struct termios settings = settings_of(port);
  settings.c_cflag &= ~CREAD;
  OK(tcsetattr(port, TCSANOW, &settings));
  FAR_SENDS("abc");
  EQUAL(ask(port, FIONREAD), 0);
}
