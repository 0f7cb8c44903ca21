/* What each turn brings to the port, and what the port waits for between turns. */
#include "tty/tty.h"

#include "core/wait.h"
#include "tty/break.h"
#include "tty/direction.h"
#include "tty/input.h"
#include "tty/locks.h"
#include "tty/node.h"
#include "tty/opening.h"
#include "tty/session.h"
#include "tty/uart.h"

void tty_create(const char *device, const char *cwd, uint32_t bit_rate, const char *format, bool rts_is_wired) {
  rts_enables_driver = rts_is_wired;
  break_create();
  settings_create(bit_rate, format);
  uart_reset();
  node_create(device, cwd);
}

static void unplug(void) {
  openings_hang_up();
  node_unplug();
  settings_reset();
  uart_reset();
}

void tty_begin_turn(const struct turn *turn) {
  bool is_unplugged = turn->flags & TURN_UNPLUGGED, loses_carrier = uart.has_carrier && !(turn->flags & TURN_CARRIER);
  if (is_unplugged && node_is_plugged_in()) unplug();
  if (!is_unplugged && !node_is_plugged_in()) node_plug_in();
  uart_begin_turn(turn);
  if (!tty_is_open()) return;
  for (size_t index = 0; index < turn->count; index++) input_receive(turn->characters[index]);
  if (turn->count > 0) wake_waiting(WAIT_DEVICE_INPUT);
  if (loses_carrier && !CONTROL_FLAG(CLOCAL)) {
    openings_hang_up();
    uart_close();
  }
  openings_update(turn->count > 0);
}

static bool is_any_async(void) {
  FOR_EACH_OPENING (opening) {
    if (opening->is_async) return true;
  }
  return false;
}

bool tty_may_signal(void) {
  FOR_EACH_PROCESS (process) {
    if (tty_controls(process)) return true;
  }
  return is_any_async();
}

/* We ask for a turn only when it could change something. Other characters wait in the host until the next turn. */
uint8_t tty_interests(void) {
  bool hears = is_any_waiting(WAIT_DEVICE_INPUT | WAIT_POLL) || input_reacts() || is_any_async();
  bool heeds_carrier = is_any_waiting(WAIT_CARRIER) || CONTROL_FLAG(CRTSCTS) || !CONTROL_FLAG(CLOCAL);
  bool awaits_output = is_any_waiting(WAIT_DEVICE_OUTPUT) || uart_awaits_output();
  return (hears && tty_is_open() ? INTEREST_INPUT : 0) | (awaits_output ? INTEREST_SENT : 0) |
         (heeds_carrier ? INTEREST_CARRIER : 0);
}

int64_t tty_next_event_ns(void) { return uart_next_event_ns(); }

bool tty_forget_output(void) {
  if (uart.unsent == 0) return false;
  uart_begin_turn(&(struct turn){.flags = uart.has_carrier ? TURN_CARRIER : 0});
  openings_update(false);
  return true;
}

void tty_process_ended(const struct process *process) {
  session_process_ended(process);
  locks_release_process(process);
}

void tty_program_ended(void) { uart_shut_down(); }
