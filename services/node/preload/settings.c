/* The device's terminal settings, and the functions of termios(3). The C library's own go straight to the kernel. */
#include <errno.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "preload.h"

/* The kernel's codes for the standard rates, in order: 0 to 017, and then CBAUDEX with 1 to 017. */
static const uint32_t RATES[] = {0,      50,     75,     110,     134,     150,     200,     300,
                                 600,    1200,   1800,   2400,    4800,    9600,    19200,   38400,
                                 0,      57600,  115200, 230400,  460800,  500000,  576000,  921600,
                                 1000000, 1152000, 1500000, 2000000, 2500000, 3000000, 3500000, 4000000};

#define RATE_MASK 0010017
#define OTHER_RATE 0010000

static struct termios current;
static uint32_t current_rate;

const struct termios *settings_get(void) { return &current; }
uint32_t settings_bit_rate(void) { return current_rate; }

static tcflag_t code_of(uint32_t rate) {
  for (tcflag_t index = 1; index < sizeof RATES / sizeof *RATES; index++) {
    if (RATES[index] == rate) return index < 16 ? index : OTHER_RATE | (index - 16);
  }
  return OTHER_RATE;
}

/* Raw, at the medium's own rate and format, as if `stty` had prepared it. */
void settings_reset(void) {
  const char *format = session()->format;
  static const tcflag_t SIZES[] = {CS5, CS6, CS7, CS8};
  current_rate = session()->bit_rate;
  current = (struct termios){.c_cflag = CREAD | CLOCAL | code_of(current_rate) | SIZES[format[0] - '5']};
  if (format[1] != 'N') current.c_cflag |= PARENB;
  if (strchr("OM", format[1])) current.c_cflag |= PARODD;
  if (strchr("MS", format[1])) current.c_cflag |= CMSPAR;
  if (format[2] == '2') current.c_cflag |= CSTOPB;
  current.c_cc[VMIN] = 1;
  current.c_cc[VSTART] = 0x11;
  current.c_cc[VSTOP] = 0x13;
}

static char parity_of(tcflag_t flags) {
  if (!(flags & PARENB)) return 'N';
  if (flags & CMSPAR) return flags & PARODD ? 'M' : 'S';
  return flags & PARODD ? 'O' : 'E';
}

int settings_set(int fd, int when, const struct termios *settings, uint32_t bit_rate) {
  if (when != TCSANOW && device_drain(device_of(fd)) < 0) return -1;
  if (when == TCSAFLUSH) device_flush(fd, TCIFLUSH);
  tcflag_t flags = settings->c_cflag, code = flags & RATE_MASK;
  uint32_t rate = code == OTHER_RATE ? bit_rate : RATES[(code & 017) + (code & OTHER_RATE ? 16 : 0)];
  /* A rate of 0 asks a modem to hang up, and leaves the UART as it was. */
  if (rate > 0) current_rate = rate;
  current = *settings;
  char format[] = {(char)('5' + (flags & CSIZE) / CS6), parity_of(flags), flags & CSTOPB ? '2' : '1'};
  host_send(MESSAGE_CONFIGURE, current_rate, format, sizeof format);
  return 0;
}

/* Gives 1 for the live device, 0 for any other descriptor, and -1 with errno for a device that was unplugged. */
static int check_device(int fd) {
  struct opening *opening = device_of(fd);
  if (!opening) return 0;
  clock_tick();
  return device_is_hung_up(opening) ? fail_with(EIO) : 1;
}

EXPORT int tcgetattr(int fd, struct termios *settings) {
  int device = check_device(fd);
  if (device <= 0) return device < 0 ? -1 : REAL(tcgetattr)(fd, settings);
  *settings = current;
  return 0;
}

EXPORT int tcsetattr(int fd, int when, const struct termios *settings) {
  int device = check_device(fd);
  if (device <= 0) return device < 0 ? -1 : REAL(tcsetattr)(fd, when, settings);
  /* Since glibc 2.42, this field holds a rate that has no code. */
  return settings_set(fd, when, settings, settings->c_ospeed == OTHER_RATE ? 0 : settings->c_ospeed);
}

EXPORT int tcdrain(int fd) { return device_of(fd) ? ioctl(fd, TCSBRK, 1) : REAL(tcdrain)(fd); }

EXPORT int tcflush(int fd, int queue) { return device_of(fd) ? ioctl(fd, TCFLSH, queue) : REAL(tcflush)(fd, queue); }

EXPORT int tcflow(int fd, int action) { return device_of(fd) ? ioctl(fd, TCXONC, action) : REAL(tcflow)(fd, action); }

EXPORT int tcsendbreak(int fd, int length) { return device_of(fd) ? ioctl(fd, TCSBRK, 0) : REAL(tcsendbreak)(fd, length); }

EXPORT int isatty(int fd) {
  int device = check_device(fd);
  return device == 0 ? REAL(isatty)(fd) : device > 0;
}

EXPORT char *ttyname(int fd) { return device_of(fd) ? session()->device : REAL(ttyname)(fd); }
