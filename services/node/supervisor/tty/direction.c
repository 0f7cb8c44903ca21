#include "tty/direction.h"

#include <sys/ioctl.h>

#include "time/clock.h"
#include "tty/uart.h"

bool rts_enables_driver;

/* What the host has been told. */
static struct direction told;

void direction_reset(void) { told = (struct direction){0}; }

/* In RS-485 mode the pin follows the output, whatever the program asks of RTS, as in Linux's uart_update_mctrl. */
static struct direction wanted(void) {
  const struct serial_rs485 *mode = &uart.rs485;
  if (!(mode->flags & SER_RS485_ENABLED)) return (struct direction){.is_on = uart.modem_outputs & TIOCM_RTS};
  return (struct direction){
      .is_on = mode->flags & SER_RS485_RTS_ON_SEND,
      .follows_output = true,
      .hears_itself = mode->flags & SER_RS485_RX_DURING_TX,
      .before_ms = mode->delay_rts_before_send,
      .after_ms = mode->delay_rts_after_send,
  };
}

void direction_update(void) {
  struct direction direction = wanted();
  if (!rts_enables_driver || memcmp(&direction, &told, sizeof told) == 0) return;
  told = direction;
  host_send(MESSAGE_DIRECTION, clock_now(), &told, sizeof told);
}
