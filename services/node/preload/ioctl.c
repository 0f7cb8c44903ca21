/* The device's ioctls, as in ioctl_tty(2), and `flock`. */
#include <errno.h>
#include <linux/serial.h>
#include <stdarg.h>
#include <string.h>
#include <sys/file.h>
#include <sys/ioctl.h>

#include "preload.h"

/* The kernel's structure, whose header cannot be included beside the C library's. TCGETS uses it up to the speeds. */
struct termios2 {
  tcflag_t c_iflag, c_oflag, c_cflag, c_lflag;
  cc_t c_line, c_cc[19];
  uint32_t c_ispeed, c_ospeed;
};

#define SHORT_FORM offsetof(struct termios2, c_ispeed)

static int modem_outputs = TIOCM_DTR | TIOCM_RTS;
static struct serial_rs485 rs485;
static struct serial_struct serial = {.type = PORT_16550A, .baud_base = 115200, .xmit_fifo_size = 16};

int64_t rs485_delay_before_send_ns(void) {
  return rs485.flags & SER_RS485_ENABLED ? rs485.delay_rts_before_send * MILLISECOND_NS : 0;
}

static int copy(void *to, const void *from, size_t size) {
  if (!to || !from) return fail_with(EFAULT);
  memcpy(to, from, size);
  return 0;
}

static int give_number(void *to, int value) { return copy(to, &value, sizeof value); }

static int get_settings(void *to, size_t size) {
  const struct termios *now = settings_get();
  uint32_t rate = settings_bit_rate();
  struct termios2 kernel = {now->c_iflag, now->c_oflag, now->c_cflag, now->c_lflag, 0, {0}, rate, rate};
  memcpy(kernel.c_cc, now->c_cc, sizeof kernel.c_cc);
  return copy(to, &kernel, size);
}

static int set_settings(int fd, int when, const void *from, size_t size) {
  struct termios2 kernel = {0};
  if (copy(&kernel, from, size) < 0) return -1;
  struct termios settings = {
      .c_iflag = kernel.c_iflag, .c_oflag = kernel.c_oflag, .c_cflag = kernel.c_cflag, .c_lflag = kernel.c_lflag};
  memcpy(settings.c_cc, kernel.c_cc, sizeof kernel.c_cc);
  return settings_set(fd, when, &settings, kernel.c_ospeed);
}

static int set_modem_lines(unsigned request, const void *from) {
  int lines = 0;
  if (copy(&lines, from, sizeof lines) < 0) return -1;
  lines &= TIOCM_DTR | TIOCM_RTS;
  modem_outputs = request == TIOCMSET ? lines : request == TIOCMBIS ? modem_outputs | lines : modem_outputs & ~lines;
  return 0;
}

static int ignore_break(void) {
  static bool warned;
  if (!warned) warn_user("the program sends a break, which the medium does not carry");
  warned = true;
  return 0;
}

static int device_ioctl(int fd, struct opening *opening, unsigned request, void *argument) {
  int number = (int)(intptr_t)argument;
  switch (request) {
    case TCGETS: return get_settings(argument, SHORT_FORM);
    case TCSETS: return set_settings(fd, TCSANOW, argument, SHORT_FORM);
    case TCSETSW: return set_settings(fd, TCSADRAIN, argument, SHORT_FORM);
    case TCSETSF: return set_settings(fd, TCSAFLUSH, argument, SHORT_FORM);
    case TCGETS2: return get_settings(argument, sizeof(struct termios2));
    case TCSETS2: return set_settings(fd, TCSANOW, argument, sizeof(struct termios2));
    case TCSETSW2: return set_settings(fd, TCSADRAIN, argument, sizeof(struct termios2));
    case TCSETSF2: return set_settings(fd, TCSAFLUSH, argument, sizeof(struct termios2));

    case TCFLSH: return device_flush(fd, number);
    case TCSBRK: return number ? device_drain(opening) : ignore_break();
    case TCSBRKP:
    case TIOCSBRK: return ignore_break();
    case TIOCCBRK:
    case TCXONC: return 0;
    case FIONREAD: return give_number(argument, (int)input_available());
    case TIOCOUTQ: return give_number(argument, (int)device_unsent());
    case TIOCSERGETLSR: return give_number(argument, device_unsent() == 0 ? TIOCSER_TEMT : 0);

    case TIOCMGET:
      return give_number(argument, modem_outputs | (device_has_carrier() ? TIOCM_CD | TIOCM_DSR | TIOCM_CTS : 0));
    case TIOCMSET:
    case TIOCMBIS:
    case TIOCMBIC: return set_modem_lines(request, argument);

    case TIOCGRS485: return copy(argument, &rs485, sizeof rs485);
    case TIOCSRS485: return copy(&rs485, argument, sizeof rs485);
    case TIOCGSERIAL: return copy(argument, &serial, sizeof serial);
    case TIOCSSERIAL: return copy(&serial, argument, sizeof serial);

    case TIOCEXCL:
    case TIOCNXCL: device_set_exclusive(request == TIOCEXCL); return 0;
    case FIONBIO:
    case FIOCLEX:
    case FIONCLEX: return REAL(ioctl)(fd, request, argument);
    default: return fail_with(ENOTTY);
  }
}

EXPORT int ioctl(int fd, unsigned long request, ...) {
  va_list arguments;
  va_start(arguments, request);
  void *argument = va_arg(arguments, void *);
  va_end(arguments);
  struct opening *opening = device_of(fd);
  if (!opening) return REAL(ioctl)(fd, request, argument);
  clock_tick();
  return device_is_hung_up(opening) ? fail_with(EIO) : device_ioctl(fd, opening, (unsigned)request, argument);
}

EXPORT int flock(int fd, int operation) {
  struct opening *opening = device_of(fd);
  return opening ? device_lock(opening, operation) : REAL(flock)(fd, operation);
}
