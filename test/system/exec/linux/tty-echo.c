/* What the far end sees of its own typing. */
#include "port.h"

PORT_CASE(echo_needs_no_reader_and_passes_the_output_flags) {
  set_modes(ICRNL, OPOST | ONLCR, ICANON | ECHO);
  FAR_TYPES("ab\r");
  FAR_HEARS("ab\r\n");
  READS(port, "ab\n");
}

PORT_CASE(echo_works_without_lines) {
  set_modes(0, 0, ECHO);
  FAR_TYPES("a\1\177\n");
  FAR_HEARS("a\1\177\n");
  READS(port, "a\1\177\n");
}

PORT_CASE(echoctl_shows_control_characters_but_not_tab_newline_or_eof) {
  set_modes(0, 0, ICANON | ECHO | ECHOCTL);
  FAR_TYPES("\1\t\33\nx\4");
  FAR_HEARS("^A\t^[\nx");
}

PORT_CASE(echoe_rubs_out) {
  set_modes(0, 0, ICANON | ECHO);
  FAR_TYPES("a\177\177");
  FAR_HEARS("a\177");
  set_modes(0, 0, ICANON | IEXTEN | ECHO | ECHOE | ECHOCTL);
  FAR_TYPES("b\177\1\177c de\27");
  FAR_HEARS("b\b \b^A\b \b\b \bc de\b \b\b \b");
}

PORT_CASE(erasing_a_tab_goes_back_to_its_column) {
  set_modes(0, OPOST, ICANON | ECHO | ECHOE);
  WRITES(port, "> ");
  FAR_TYPES("a\t\177");
  FAR_HEARS("> a\t\b\b\b\b\b");
}

PORT_CASE(kill_is_echoed_as_echok_and_echoke_say) {
  set_modes(0, 0, ICANON | ECHO | ECHOCTL);
  FAR_TYPES("ab\25");
  FAR_HEARS("ab^U");
  set_modes(0, 0, ICANON | ECHO | ECHOCTL | ECHOK);
  FAR_TYPES("cd\25");
  FAR_HEARS("cd^U\n");
  set_modes(0, 0, ICANON | ECHO | ECHOE | ECHOK | ECHOKE);
  FAR_TYPES("ef\25");
  FAR_HEARS("ef\b \b\b \b");
}

PORT_CASE(echoprt_prints_what_is_erased) {
  set_modes(0, 0, ICANON | ECHO | ECHOPRT);
  FAR_TYPES("abc\177\177d");
  FAR_HEARS("abc\\cb/d");
}

PORT_CASE(echonl_shows_only_the_newline) {
  set_modes(0, 0, ICANON | ECHONL);
  FAR_TYPES("secret\n");
  FAR_HEARS("\n");
}

PORT_CASE(reprint_and_lnext_are_echoed) {
  set_modes(0, 0, ICANON | IEXTEN | ECHO | ECHOCTL);
  FAR_TYPES("ab\22\26\1\n");
  FAR_HEARS("ab^R\nab^\b^A\n");
  READS(port, "ab\1\n");
}
