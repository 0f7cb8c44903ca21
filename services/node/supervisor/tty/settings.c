#include "tty/settings.h"

#include "core/memory.h"
#include "tty/direction.h"
#include "tty/input.h"
#include "tty/uart.h"

#define CONTROL(letter) ((letter) ^ 0x40)

/*
 * The rates that have a B… constant. The first 16 have the codes 0 to 15, and the rest have those codes with CBAUDEX
 * added. The second 0 is at the place of BOTHER.
 */
static const uint32_t RATES[] = {0,       50,      75,      110,     134,     150,     200,     300,
                                 600,     1200,    1800,    2400,    4800,    9600,    19200,   38400,
                                 0,       57600,   115200,  230400,  460800,  500000,  576000,  921600,
                                 1000000, 1152000, 1500000, 2000000, 2500000, 3000000, 3500000, 4000000};
#define PLAIN_CODES 16

/* This is `struct termio`, the oldest form of the settings, which newer C libraries no longer declare. */
struct short_settings {
  uint16_t iflag, oflag, cflag, lflag;
  uint8_t line, cc[8];
};

struct termios2 settings;

static struct termios2 initial = {
    .c_cflag = CREAD | CLOCAL,
    .c_cc = {[VINTR] = CONTROL('C'),
             [VQUIT] = CONTROL('\\'),
             [VERASE] = CONTROL('?'),
             [VKILL] = CONTROL('U'),
             [VEOF] = CONTROL('D'),
             [VMIN] = 1,
             [VSTART] = CONTROL('Q'),
             [VSTOP] = CONTROL('S'),
             [VSUSP] = CONTROL('Z'),
             [VREPRINT] = CONTROL('R'),
             [VDISCARD] = CONTROL('O'),
             [VWERASE] = CONTROL('W'),
             [VLNEXT] = CONTROL('V')},
};

bool is_character(uint8_t byte, int index) { return byte != 0 && byte == settings.c_cc[index]; }

static tcflag_t code_of(uint32_t rate) {
  for (tcflag_t index = 1; index < COUNT(RATES); index++) {
    if (RATES[index] == rate) return index < PLAIN_CODES ? index : CBAUDEX | (index - PLAIN_CODES);
  }
  return BOTHER;
}

static uint32_t rate_of(tcflag_t code, uint32_t other) {
  return code == BOTHER ? other : RATES[code & CBAUDEX ? (code ^ CBAUDEX) + PLAIN_CODES : code];
}

void settings_create(uint32_t bit_rate, const char *format) {
  initial.c_cflag |= code_of(bit_rate) | (format[0] - '5') * CS6;
  if (format[1] != 'N') initial.c_cflag |= PARENB;
  if (strchr("OM", format[1])) initial.c_cflag |= PARODD;
  if (strchr("MS", format[1])) initial.c_cflag |= CMSPAR;
  if (format[2] == '2') initial.c_cflag |= CSTOPB;
  /* Linux starts every port with HUPCL. It has an effect only where RTS is wired to something. */
  if (rts_enables_driver) initial.c_cflag |= HUPCL;
  initial.c_ispeed = initial.c_ospeed = bit_rate;
  settings_reset();
}

void settings_reset(void) { settings = initial; }

void settings_apply(const struct termios2 *wanted) {
  const struct termios2 before = settings;
  tcflag_t input_code = (wanted->c_cflag >> IBSHIFT) & CBAUD;
  settings = *wanted;
  settings.c_ospeed = rate_of(wanted->c_cflag & CBAUD, wanted->c_ospeed);
  /* A driver keeps its rate if it cannot make the new one, and says so in the settings. */
  if (settings.c_ospeed > UART_CLOCK_RATE) {
    settings.c_cflag = (settings.c_cflag & ~CBAUD) | (before.c_cflag & CBAUD);
    settings.c_ospeed = before.c_ospeed;
  }
  settings.c_ispeed = input_code == B0 ? settings.c_ospeed : rate_of(input_code, wanted->c_ispeed);
  uart_follow_settings(&before);
  input_follow_settings(&before);
}

static size_t size_of(enum settings_form form) {
  return form == FORM_TERMIOS ? sizeof(struct termios) : sizeof(struct termios2);
}

int settings_give(const struct thread *thread, enum settings_form form, address to) {
  if (form != FORM_TERMIO) return memory_write(thread, to, &settings, size_of(form));
  struct short_settings old;
  memset(&old, 0, sizeof old);
  old.iflag = settings.c_iflag;
  old.oflag = settings.c_oflag;
  old.cflag = settings.c_cflag;
  old.lflag = settings.c_lflag;
  memcpy(old.cc, settings.c_cc, sizeof old.cc);
  return WRITE(thread, to, old);
}

static void set_low_half(tcflag_t *flags, uint16_t half) { *flags = (*flags & ~(tcflag_t)UINT16_MAX) | half; }

int settings_take(const struct thread *thread, enum settings_form form, address from, struct termios2 *wanted) {
  struct short_settings old;
  *wanted = settings;
  if (form != FORM_TERMIO) return memory_read(thread, from, wanted, size_of(form));
  if (READ(thread, from, old) < 0) return -EFAULT;
  set_low_half(&wanted->c_iflag, old.iflag);
  set_low_half(&wanted->c_oflag, old.oflag);
  set_low_half(&wanted->c_cflag, old.cflag);
  set_low_half(&wanted->c_lflag, old.lflag);
  memcpy(wanted->c_cc, old.cc, sizeof old.cc);
  return 0;
}
