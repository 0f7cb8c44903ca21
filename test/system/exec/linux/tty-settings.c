/* The kernel's own forms of termios, which cannot share a file with those of the C library. */
#include "harness.h"

#include <asm/termbits.h>

extern int port;

PORT_CASE(control_characters_start_as_the_usual_ones) {
  struct termios settings;
  OK(ioctl(port, TCGETS, &settings));
  static const cc_t USUAL[NCCS] = {
      [VINTR] = 3,   [VQUIT] = 28, [VERASE] = 127,  [VKILL] = 21,    [VEOF] = 4,     [VMIN] = 1,    [VSTART] = 17,
      [VSTOP] = 19,  [VSUSP] = 26, [VREPRINT] = 18, [VDISCARD] = 15, [VWERASE] = 23, [VLNEXT] = 22,
  };
  check_bytes(HERE, settings.c_cc, NCCS, USUAL, NCCS);
  EQUAL(settings.c_line, 0);
}

PORT_CASE(termios2_gives_the_rate_of_a_code) {
  struct termios settings;
  struct termios2 wide;
  OK(ioctl(port, TCGETS, &settings));
  settings.c_cflag = B115200 | CS8 | CSTOPB | CREAD | CLOCAL;
  OK(ioctl(port, TCSETS, &settings));
  OK(ioctl(port, TCGETS2, &wide));
  EQUAL(wide.c_cflag, settings.c_cflag);
  EQUAL(wide.c_ispeed, 115200);
  EQUAL(wide.c_ospeed, 115200);
}

PORT_CASE(bother_sets_a_rate_that_has_no_code) {
  struct termios2 settings;
  OK(ioctl(port, TCGETS2, &settings));
  settings.c_cflag = BOTHER | CS8 | CREAD | CLOCAL;
  settings.c_ispeed = 2500;
  settings.c_ospeed = 2500;
  OK(ioctl(port, TCSETS2, &settings));
  OK(ioctl(port, TCGETS2, &settings));
  EQUAL(settings.c_cflag & CBAUD, BOTHER);
  EQUAL(settings.c_ospeed, 2500);
  WRITES(port, "abc");
  OK(ioctl(port, TCSBRK, 1));
  AT_CHARACTER(0, 3 * 4);
}

PORT_CASE(termio_is_the_low_half_of_termios) {
  struct termios settings;
  struct termio old;
  OK(ioctl(port, TCGETA, &old));
  EQUAL(old.c_cc[VMIN], 1);
  old.c_iflag = ICRNL;
  old.c_cc[VTIME] = 7;
  OK(ioctl(port, TCSETA, &old));
  OK(ioctl(port, TCGETS, &settings));
  EQUAL(settings.c_iflag, ICRNL);
  EQUAL(settings.c_cflag & 0xffff, old.c_cflag);
  EQUAL(settings.c_cc[VTIME], 7);
  EQUAL(settings.c_cc[VLNEXT], 22);
}

PORT_CASE(line_discipline_is_n_tty) {
  EQUAL(ask(port, TIOCGETD), N_TTY);
  OK(ioctl(port, TIOCSETD, &(int){N_TTY}));
  FAILS(ioctl(port, TIOCSETD, &(int){999}), EINVAL);
}

PORT_CASE(soft_carrier_is_clocal) {
  struct termios settings;
  OK(ioctl(port, TIOCSSOFTCAR, &(int){0}));
  EQUAL(ask(port, TIOCGSOFTCAR), 0);
  OK(ioctl(port, TIOCSSOFTCAR, &(int){1}));
  OK(ioctl(port, TCGETS, &settings));
  CHECK(settings.c_cflag & CLOCAL);
}

PORT_CASE(bad_addresses_give_efault) {
  void *volatile nowhere = (void *)8;
  FAILS(ioctl(port, TCGETS, nowhere), EFAULT);
  FAILS(ioctl(port, TCSETS, nowhere), EFAULT);
  FAILS(write(port, nowhere, 1), EFAULT);
}

/* uart_set_termios passes on the size, parity and stop bits, which pty_set_termios overrides. */
EMULATED_CASE(format_sets_the_length_of_a_character) {
  struct termios settings;
  const tcflag_t format = B1200 | CS7 | PARENB | PARODD | CSTOPB | CREAD | CLOCAL;
  OK(ioctl(port, TCGETS, &settings));
  settings.c_cflag = format;
  OK(ioctl(port, TCSETS, &settings));
  OK(ioctl(port, TCGETS, &settings));
  EQUAL(settings.c_cflag, format);
  EQUAL(write(port, scratch, 12), 12);
  OK(ioctl(port, TCSBRK, 1));
  AT(110);
}
