#include "tty/modem.h"

#include <sys/ioctl.h>

#include "core/memory.h"
#include "core/tracer.h"
#include "core/wait.h"
#include "tty/direction.h"
#include "tty/uart.h"

#define CARRIER_INPUTS (TIOCM_CD | TIOCM_DSR | TIOCM_CTS)

#define RS485_FLAGS (SER_RS485_ENABLED | SER_RS485_RTS_ON_SEND | SER_RS485_RTS_AFTER_SEND)
/* Linux's uart_check_rs485_flags accepts these flags for any driver. The last is SER_RS485_TERMINATE_BUS. */
#define RS485_LEGACY_FLAGS (RS485_FLAGS | SER_RS485_RX_DURING_TX | 1 << 5)
#define RS485_LONGEST_DELAY_MS 100u

static long set_lines(const struct thread *thread, unsigned request, address from) {
  int lines;
  if (READ(thread, from, lines) < 0) return -EFAULT;
  int kept = request == TIOCMSET ? 0 : uart.modem_outputs;
  uart_set_modem_outputs(request == TIOCMBIC ? kept & ~lines : kept | lines);
  return 0;
}

static long wait_for_change(struct thread *thread, uint64_t lines) {
  if (!thread->call.again) thread->call.carrier_changes = uart.counts.dcd;
  if ((lines & CARRIER_INPUTS) && thread->call.carrier_changes != uart.counts.dcd) return 0;
  return wait_for(thread, WAIT_CARRIER, -ERESTARTSYS);
}

/* Like Linux's uart_sanitize_serial_rs485, this drops what the driver cannot do, and writes back what is left. */
static long set_rs485(const struct thread *thread, address at) {
  struct serial_rs485 wanted;
  if (READ(thread, at, wanted) < 0) return -EFAULT;
  if (wanted.flags & ~RS485_LEGACY_FLAGS) return -EINVAL;
  memset(&uart.rs485, 0, sizeof uart.rs485);
  if (wanted.flags & SER_RS485_ENABLED) {
    bool is_inverted = (wanted.flags & RS485_FLAGS) == (SER_RS485_ENABLED | SER_RS485_RTS_AFTER_SEND);
    uart.rs485.flags = SER_RS485_ENABLED | (is_inverted ? SER_RS485_RTS_AFTER_SEND : SER_RS485_RTS_ON_SEND);
    if (rts_enables_driver) uart.rs485.flags |= wanted.flags & SER_RS485_RX_DURING_TX;
    uart.rs485.delay_rts_before_send = MIN(wanted.delay_rts_before_send, RS485_LONGEST_DELAY_MS);
    uart.rs485.delay_rts_after_send = MIN(wanted.delay_rts_after_send, RS485_LONGEST_DELAY_MS);
  }
  direction_update();
  return WRITE(thread, at, uart.rs485);
}

static long set_serial(const struct thread *thread, address from) {
  struct serial_struct wanted;
  if (READ(thread, from, wanted) < 0) return -EFAULT;
  uart.serial.flags = wanted.flags & ASYNC_USR_MASK;
  uart.serial.custom_divisor = wanted.custom_divisor;
  uart.serial.close_delay = wanted.close_delay;
  uart.serial.closing_wait = wanted.closing_wait;
  uart_follow_settings(&settings);
  return 0;
}

static long give_counts(const struct thread *thread, address to) {
  struct serial_icounter_struct counts = uart.counts;
  counts.tx -= (int)uart.unsent;
  return WRITE(thread, to, counts);
}

long modem_ioctl(struct thread *thread, unsigned request, uint64_t argument) {
  switch (request) {
    case TIOCMGET:
      return memory_write_int(thread, argument, uart.modem_outputs | (uart.has_carrier ? CARRIER_INPUTS : 0));
    case TIOCMSET:
    case TIOCMBIS:
    case TIOCMBIC: return set_lines(thread, request, argument);
    case TIOCMIWAIT: return wait_for_change(thread, argument);
    case TIOCGICOUNT: return give_counts(thread, argument);
    case TIOCSERGETLSR: return memory_write_int(thread, argument, uart.unsent == 0 ? TIOCSER_TEMT : 0);
    case TIOCGRS485: return WRITE(thread, argument, uart.rs485);
    case TIOCSRS485: return set_rs485(thread, argument);
    case TIOCGSERIAL: return WRITE(thread, argument, uart.serial);
    case TIOCSSERIAL: return set_serial(thread, argument);
    default: return PASS_ON;
  }
}
