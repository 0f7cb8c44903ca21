/* The driver and its hardware: the transmit buffer, flow control and the modem lines. The host does the sending. */
#pragma once

#include <linux/serial.h>

#include "core/host.h"
#include "tty/settings.h"

/* The clock of an FT232, which is also the highest rate that the port takes. */
#define UART_CLOCK_RATE 24000000

/* Linux wakes writers, and reports POLLOUT, once fewer characters than this are unsent. */
#define UART_LOW_WATER 256

struct uart {
  size_t unsent;
  bool has_carrier;
  int modem_outputs;
  struct serial_icounter_struct counts;
  struct serial_rs485 rs485;
  struct serial_struct serial;
};

extern struct uart uart;

/*
 * Restores the state of an adapter that has just been plugged in. The host does the same by itself, so it is not told.
 */
void uart_reset(void);

void uart_open(bool is_first);

/* Call it at the last close. The port is shut down once its output has left. */
void uart_close(void);

/* Ends any break, and lowers DTR and RTS under HUPCL. */
void uart_shut_down(void);

void uart_set_modem_outputs(int lines);

void uart_begin_turn(const struct turn *turn);
void uart_follow_settings(const struct termios2 *before);

/* When the host should next be asked how much is unsent. */
int64_t uart_next_event_ns(void);

/* Whether we need a turn when a transmission ends, even if no thread waits for that. */
bool uart_awaits_output(void);

size_t uart_room(void);

/* Bytes that do not fit in the transmit buffer are lost. */
void uart_transmit(const uint8_t *bytes, size_t size);

/* Sends VSTART or VSTOP, unless that is disabled. */
void uart_transmit_control(int index);

void uart_discard(void);

/* Output is held while any of these has stopped it, or while CRTSCTS is set and there is no CTS. */
enum stop_cause { STOPPED_BY_XOFF = 1, STOPPED_BY_TCFLOW = 2 };

void uart_stop(enum stop_cause cause);
void uart_start(unsigned causes);
