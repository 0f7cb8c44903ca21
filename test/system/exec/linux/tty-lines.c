/* Canonical mode: whole lines, and the characters that edit them. */
#include "port.h"

PORT_CASE(canonical_read_waits_for_a_line) {
  set_modes(ICRNL, 0, ICANON);
  FAR_SENDS("abc");
  EQUAL(events_of(port), POLLOUT);
  EQUAL(ask(port, FIONREAD), 0);
  FAR_SENDS_IN(20, "d\r");
  READS(port, "abcd\n");
  AT_CHARACTER(20, 2);
}

PORT_CASE(canonical_read_gives_one_line_at_most) {
  set_modes(0, 0, ICANON);
  FAR_SENDS("one\ntwo\nthr");
  EQUAL(ask(port, FIONREAD), 8);
  READS(port, "one\n");
  EQUAL(read(port, scratch, 2), 2);
  READS(port, "o\n");
  set_nonblocking(port, true);
  FAILS(read(port, scratch, 9), EAGAIN);
}

PORT_CASE(erase_and_kill_stop_at_the_start_of_the_line) {
  set_modes(0, 0, ICANON);
  FAR_SENDS("ax\177b\n\177\177c\nwrong\25d\n");
  READS(port, "ab\n");
  READS(port, "c\n");
  READS(port, "d\n");
}

PORT_CASE(werase_takes_a_word_and_needs_iexten) {
  set_modes(0, 0, ICANON | IEXTEN);
  FAR_SENDS("one two_2  \27x\na/b\27\n");
  READS(port, "one x\n");
  READS(port, "a/\n");
  set_modes(0, 0, ICANON);
  FAR_SENDS("one\27\n");
  READS(port, "one\27\n");
}

PORT_CASE(iutf8_erases_a_whole_character) {
  set_modes(IUTF8, 0, ICANON);
  FAR_SENDS("a\303\251\177\n");
  READS(port, "a\n");
  set_modes(0, 0, ICANON);
  FAR_SENDS("a\303\251\177\n");
  READS(port, "a\303\n");
}

PORT_CASE(eof_ends_a_line_and_is_not_read) {
  set_modes(0, 0, ICANON);
  FAR_SENDS("ab\4\4c\n");
  EQUAL(ask(port, FIONREAD), 4);
  READS(port, "ab");
  READS(port, "");
  READS(port, "c\n");
}

PORT_CASE(eol_characters_end_a_line_and_are_read) {
  set_modes(0, 0, ICANON | IEXTEN);
  set_character(VEOL, ';');
  set_character(VEOL2, '!');
  FAR_SENDS("a;b!c\n");
  READS(port, "a;");
  READS(port, "b!");
  READS(port, "c\n");
}

PORT_CASE(lnext_quotes_one_character) {
  set_modes(ICRNL, 0, ICANON | IEXTEN | ISIG);
  FAR_SENDS("a\26\177\26\n\26\r\26\3\26\26\n");
  READS(port, "a\177\n\r\3\26\n");
}

PORT_CASE(special_characters_can_be_changed_or_disabled) {
  set_modes(0, 0, ICANON);
  set_character(VERASE, '#');
  set_character(VKILL, _POSIX_VDISABLE);
  FAR_SENDS("ab#\177\25\0\n");
  READS(port, "a\177\25\0\n");
}

PORT_CASE(leaving_canonical_mode_frees_a_partial_line) {
  set_modes(0, 0, ICANON);
  FAR_SENDS("a\nbc");
  set_modes(0, 0, 0);
  EQUAL(ask(port, FIONREAD), 4);
  READS(port, "a\nbc");
}

PORT_CASE(entering_canonical_mode_makes_one_line_of_the_queue) {
  FAR_SENDS("a\nbc");
  set_modes(0, 0, ICANON);
  FAR_SENDS("\177d\n");
  READS(port, "a\nbc");
  READS(port, "d\n");
}

PORT_CASE(tcflush_discards_a_partial_line) {
  set_modes(0, 0, ICANON);
  FAR_SENDS("a\nb");
  OK(tcflush(port, TCIFLUSH));
  FAR_SENDS("c\n");
  READS(port, "c\n");
}
