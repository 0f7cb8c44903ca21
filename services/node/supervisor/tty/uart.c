#include "tty/uart.h"

#include <sys/ioctl.h>

#include "core/wait.h"
#include "time/clock.h"
#include "tty/break.h"
#include "tty/direction.h"

/* The circular buffer of serial_core.c is a page, less one byte. */
#define BUFFER_SIZE 4095

#define MODEM_OUTPUTS (TIOCM_DTR | TIOCM_RTS)

#define CLOSING_WAIT_CENTISECONDS 3000

struct uart uart;

/* What the host has been told. */
static struct line {
  uint32_t bit_rate;
  char format[4];
} line;
static bool is_held;

static enum { SHUT_DOWN, OPEN, CLOSING } state;

static unsigned stop_causes;
static bool has_begun, was_sending, needs_recount;

/* Our estimate of when the last character will have left. Each turn corrects it by the host's count of unsent bytes. */
static int64_t empty_at_ns;

static char parity(void) {
  if (!CONTROL_FLAG(PARENB)) return 'N';
  if (CONTROL_FLAG(CMSPAR)) return CONTROL_FLAG(PARODD) ? 'M' : 'S';
  return CONTROL_FLAG(PARODD) ? 'O' : 'E';
}

/* setserial can make 38,400 stand for a rate that has no code of its own. A rate of 0 leaves the UART as it was. */
static uint32_t bit_rate(void) {
  int divisor = uart.serial.custom_divisor;
  if (settings.c_ospeed == 0) return line.bit_rate;
  switch ((settings.c_cflag & CBAUD) == B38400 ? uart.serial.flags & ASYNC_SPD_MASK : 0) {
    case ASYNC_SPD_HI: return 57600;
    case ASYNC_SPD_VHI: return 115200;
    case ASYNC_SPD_SHI: return 230400;
    case ASYNC_SPD_WARP: return 460800;
    case ASYNC_SPD_CUST: return divisor > 0 ? MAX(1, UART_CLOCK_RATE / divisor) : 38400;
    default: return settings.c_ospeed;
  }
}

static struct line line_of_settings(void) {
  return (struct line){bit_rate(),
                       {'5' + (settings.c_cflag & CSIZE) / CS6, parity(), CONTROL_FLAG(CSTOPB) ? '2' : '1'}};
}

static int64_t character_ns(void) {
  int bits = 1 + (line.format[0] - '0') + (line.format[1] != 'N') + (line.format[2] - '0');
  return howmany(bits * SECOND, line.bit_rate);
}

static void update_hold(void) {
  bool holds = stop_causes || (CONTROL_FLAG(CRTSCTS) && !uart.has_carrier);
  if (holds != is_held) host_send(MESSAGE_HOLD, holds, NULL, 0);
  is_held = holds;
}

void uart_set_modem_outputs(int lines) {
  uart.modem_outputs = lines & MODEM_OUTPUTS;
  direction_update();
}

/* tty_port_block_til_ready raises the lines at every open, and not only at the first. */
void uart_open(bool is_first) {
  state = OPEN;
  if (settings.c_ospeed) uart_set_modem_outputs(MODEM_OUTPUTS);
  if (is_first) uart_start(STOPPED_BY_XOFF | STOPPED_BY_TCFLOW);
}

void uart_close(void) {
  if (state == OPEN) state = CLOSING;
  if (uart.unsent == 0) uart_shut_down();
}

void uart_shut_down(void) {
  if (state == SHUT_DOWN) return;
  state = SHUT_DOWN;
  break_note_close();
  if (CONTROL_FLAG(HUPCL)) uart_set_modem_outputs(0);
}

void uart_reset(void) {
  uart = (struct uart){
      .has_carrier = uart.has_carrier,
      .serial = {.type = PORT_16550A, .baud_base = UART_CLOCK_RATE, .closing_wait = CLOSING_WAIT_CENTISECONDS},
  };
  line = line_of_settings();
  is_held = false;
  stop_causes = 0;
  state = SHUT_DOWN;
  break_reset();
  direction_reset();
}

void uart_begin_turn(const struct turn *turn) {
  bool has_carrier = turn->flags & TURN_CARRIER;
  if (has_carrier != uart.has_carrier && has_begun) {
    uart.counts.cts = uart.counts.dsr = ++uart.counts.dcd;
    wake_waiting(WAIT_CARRIER);
  }
  if (turn->unsent != uart.unsent && turn->unsent < UART_LOW_WATER) wake_waiting(WAIT_DEVICE_OUTPUT);
  uart.has_carrier = has_carrier;
  uart.unsent = turn->unsent;
  int64_t latest_ns = turn->now_ns + turn->unsent * character_ns();
  if (empty_at_ns <= latest_ns - character_ns() || empty_at_ns > latest_ns + character_ns()) empty_at_ns = latest_ns;
  has_begun = true;
  was_sending = turn->unsent > 0;
  needs_recount = false;
  update_hold();
  if (state == CLOSING) uart_close();
}

void uart_follow_settings(const struct termios2 *before) {
  struct line wanted = line_of_settings();
  if (memcmp(&wanted, &line, sizeof line) != 0) {
    host_send(MESSAGE_CONFIGURE, wanted.bit_rate, wanted.format, strlen(wanted.format));
  }
  line = wanted;
  if (!before->c_ospeed != !settings.c_ospeed) uart_set_modem_outputs(settings.c_ospeed ? MODEM_OUTPUTS : 0);
  uart_start(INPUT_FLAG(IXON) ? 0 : STOPPED_BY_XOFF);
}

int64_t uart_next_event_ns(void) {
  if (needs_recount) return clock_now();
  if (uart.unsent < UART_LOW_WATER || is_held) return FOREVER;
  return empty_at_ns - (UART_LOW_WATER - 1) * character_ns();
}

bool uart_awaits_output(void) { return uart.unsent >= UART_LOW_WATER || (state == CLOSING && rts_enables_driver); }

size_t uart_room(void) { return BUFFER_SIZE - MIN(uart.unsent, BUFFER_SIZE); }

void uart_transmit(const uint8_t *bytes, size_t size) {
  size = MIN(size, uart_room());
  if (size == 0) return;
  /* Where RTS enables the driver, the host applies the delays before and after sending. */
  int64_t delay_ns = uart.unsent == 0 && !rts_enables_driver ? uart.rs485.delay_rts_before_send * MILLISECOND : 0;
  host_send(MESSAGE_WRITE, clock_now() + delay_ns, bytes, size);
  empty_at_ns = (uart.unsent == 0 ? clock_now() + delay_ns : empty_at_ns) + (int64_t)size * character_ns();
  uart.unsent += size;
  uart.counts.tx += (int)size;
  clock_note_progress();
}

void uart_transmit_control(int index) {
  if (settings.c_cc[index]) uart_transmit(&settings.c_cc[index], 1);
}

/* A character that has begun is sent whole. Only the host knows whether one has, so we count one and ask it at once. */
void uart_discard(void) {
  if (uart.unsent == 0) return;
  host_send(MESSAGE_DISCARD, 0, NULL, 0);
  uart.counts.tx -= (int)uart.unsent - was_sending;
  uart.unsent = needs_recount = was_sending;
  wake_waiting(WAIT_DEVICE_OUTPUT);
}

void uart_stop(enum stop_cause cause) {
  stop_causes |= cause;
  update_hold();
}

void uart_start(unsigned causes) {
  stop_causes &= ~causes;
  update_hold();
}
