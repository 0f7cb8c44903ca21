/* The serial port's ioctl requests, as in ioctl_tty(2). */
#include <asm/ioctls.h>
#include <linux/tty.h>
#include <signal.h>
#include <sys/ioctl.h>
#include <sys/sysmacros.h>

#include "core/memory.h"
#include "core/tracer.h"
#include "core/wait.h"
#include "time/clock.h"
#include "tty/break.h"
#include "tty/input.h"
#include "tty/modem.h"
#include "tty/opening.h"
#include "tty/queue.h"
#include "tty/session.h"
#include "tty/uart.h"

#define USUAL_BREAK_NS (250 * MILLISECOND)
#define BREAK_UNIT_NS (100 * MILLISECOND)

static const struct setter {
  unsigned request;
  enum settings_form form;
  int when;
} SETTERS[] = {
    {TCSETA, FORM_TERMIO, TCSANOW},    {TCSETAW, FORM_TERMIO, TCSADRAIN},    {TCSETAF, FORM_TERMIO, TCSAFLUSH},
    {TCSETS, FORM_TERMIOS, TCSANOW},   {TCSETSW, FORM_TERMIOS, TCSADRAIN},   {TCSETSF, FORM_TERMIOS, TCSAFLUSH},
    {TCSETS2, FORM_TERMIOS2, TCSANOW}, {TCSETSW2, FORM_TERMIOS2, TCSADRAIN}, {TCSETSF2, FORM_TERMIOS2, TCSAFLUSH},
};

/* Libraries try these on any descriptor to learn what it is, so they fail without a warning. */
static const unsigned PROBES[] = {TIOCGPTN, TIOCGPTLCK, TIOCGPKT, FIOQSIZE};

static long set_settings(struct thread *thread, const struct setter *setter, address from) {
  struct termios2 wanted;
  if (settings_take(thread, setter->form, from, &wanted) < 0) return -EFAULT;
  if (setter->when != TCSANOW && uart.unsent > 0) return wait_for(thread, WAIT_DEVICE_OUTPUT, -ERESTARTSYS);
  if (setter->when == TCSAFLUSH) input_flush();
  settings_apply(&wanted);
  return 0;
}

static long set_soft_carrier(const struct thread *thread, address from) {
  struct termios2 wanted = settings;
  int is_local;
  if (READ(thread, from, is_local) < 0) return -EFAULT;
  wanted.c_cflag = (wanted.c_cflag & ~CLOCAL) | (is_local ? CLOCAL : 0);
  settings_apply(&wanted);
  return 0;
}

static long set_discipline(const struct thread *thread, address from) {
  int discipline;
  if (READ(thread, from, discipline) < 0) return -EFAULT;
  if (discipline == N_TTY) return 0;
  if (discipline > 0 && discipline < NR_LDISCS) {
    host_warn("the program asks for line discipline %d, but only the usual one is emulated, so that failed",
              discipline);
  }
  return -EINVAL;
}

/* Waits for the output to leave. Linux does not restart this wait after a signal. */
static long drain(struct thread *thread) { return uart.unsent > 0 ? wait_for(thread, WAIT_DEVICE_OUTPUT, -EINTR) : 0; }

static long send_break(struct thread *thread, int64_t length_ns) {
  bool has_begun = thread->call.deadline_ns != FOREVER;
  return uart.unsent > 0 && !has_begun ? drain(thread) : break_send(thread, length_ns);
}

static long set_break(struct thread *thread, bool is_on) {
  if (is_on && uart.unsent > 0) return drain(thread);
  break_set(is_on);
  return 0;
}

static long flush(int queues) {
  if (queues != TCIFLUSH && queues != TCOFLUSH && queues != TCIOFLUSH) return -EINVAL;
  if (queues != TCOFLUSH) input_flush();
  if (queues != TCIFLUSH) uart_discard();
  return 0;
}

static long control_flow(int action) {
  switch (action) {
    case TCOOFF: uart_stop(STOPPED_BY_TCFLOW); return 0;
    case TCOON: uart_start(STOPPED_BY_TCFLOW); return 0;
    case TCIOFF: uart_transmit_control(VSTOP); return 0;
    case TCION: uart_transmit_control(VSTART); return 0;
    default: return -EINVAL;
  }
}

static long set_async(const struct thread *thread, struct opening *opening, address from) {
  int is_async;
  if (READ(thread, from, is_async) < 0) return -EFAULT;
  opening_set_async(thread, opening, is_async);
  return ioctl(opening->stand_in.near, FIOASYNC, &is_async) < 0 ? -errno : 0;
}

static long give_device_number(const struct thread *thread, address to) {
  struct stat status;
  tty_describe_node(&status);
  return memory_write_int(thread, to, (int)status.st_rdev);
}

static long refuse(unsigned request) {
  for (size_t index = 0; index < COUNT(PROBES); index++) {
    if (request == PROBES[index]) return -ENOTTY;
  }
  host_warn("the program made ioctl %#x on its device, which is not supported, so it failed", request);
  return -ENOTTY;
}

static const struct setter *setter_of(unsigned request) {
  for (size_t index = 0; index < COUNT(SETTERS); index++) {
    if (SETTERS[index].request == request) return &SETTERS[index];
  }
  return NULL;
}

static bool is_for_foreground(unsigned request) {
  return setter_of(request) || request == TCSBRK || request == TCSBRKP || request == TIOCSBRK || request == TIOCCBRK ||
         request == TCFLSH || request == TCXONC || request == TIOCSETD;
}

static long answer(struct thread *thread, struct opening *opening, unsigned request, uint64_t argument) {
  long result = is_for_foreground(request) ? session_check_access(thread, SIGTTOU) : 0;
  if (result != 0) return result;
  if (setter_of(request)) return set_settings(thread, setter_of(request), argument);
  switch (request) {
    case TCGETA: return settings_give(thread, FORM_TERMIO, argument);
    case TCGETS: return settings_give(thread, FORM_TERMIOS, argument);
    case TCGETS2: return settings_give(thread, FORM_TERMIOS2, argument);
    case TIOCGSOFTCAR: return memory_write_int(thread, argument, CONTROL_FLAG(CLOCAL));
    case TIOCSSOFTCAR: return set_soft_carrier(thread, argument);
    case TIOCGETD: return memory_write_int(thread, argument, N_TTY);
    case TIOCSETD: return set_discipline(thread, argument);
    case TCSBRK: return (int)argument ? drain(thread) : send_break(thread, USUAL_BREAK_NS);
    case TCSBRKP: return send_break(thread, (unsigned)argument ? (unsigned)argument * BREAK_UNIT_NS : USUAL_BREAK_NS);
    case TIOCSBRK:
    case TIOCCBRK: return set_break(thread, request == TIOCSBRK);
    case TCFLSH: return flush((int)argument);
    case TCXONC: return control_flow((int)argument);
    case FIONREAD: return memory_write_int(thread, argument, (int)queue_available());
    case TIOCOUTQ: return memory_write_int(thread, argument, (int)uart.unsent);
    case FIOASYNC: return set_async(thread, opening, argument);
    case TIOCGDEV: return give_device_number(thread, argument);
    case TIOCGEXCL: return memory_write_int(thread, argument, port_is_exclusive);
    case TIOCEXCL:
    case TIOCNXCL: port_is_exclusive = request == TIOCEXCL; return 0;
  }
  result = modem_ioctl(thread, request, argument);
  if (result == PASS_ON) result = session_ioctl(thread, request, argument);
  return result == PASS_ON ? refuse(request) : result;
}

long opening_ioctl(struct thread *thread, struct file *file, unsigned request, uint64_t argument) {
  struct opening *opening = tty_opening(file);
  clock_charge(thread, 1);
  if (opening->is_hung_up) return -EIO;
  long result = answer(thread, opening, request, argument);
  openings_update(false);
  return result;
}
