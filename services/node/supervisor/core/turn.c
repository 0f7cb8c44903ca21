#include "core/turn.h"

#include <signal.h>

#include "core/host.h"
#include "core/processor.h"
#include "debug/debugger.h"
#include "file/disk.h"
#include "process/exit.h"
#include "process/signal.h"
#include "time/clock.h"
#include "tty/tty.h"

/* Within a turn, calls move the program's clock ahead of the bus's. The turn ends once it is this far ahead. */
#define MAX_LEAD_NS (100 * MICROSECOND)

/* How long the program has to end, after SIGTERM. */
#define GRACE_NS (5 * SECOND)

#define MAX_PRINTED_MB 16

static int64_t began_ns, grace_ends_ns = FOREVER;
static size_t printed;

bool turn_is_last(void) { return grace_ends_ns != FOREVER; }

/* SIGTERM goes to every process, as from a service manager, so a wrapper script need not pass it on. */
static void begin_last(void) {
  grace_ends_ns = clock_now() + GRACE_NS;
  FOR_EACH_PROCESS (process) {
    signal_send(process, SIGTERM);
    if (process->stopped) signal_send(process, SIGCONT);
  }
}

static void begin(const struct turn *turn) {
  processor_choose();
  began_ns = turn->now_ns;
  printed = 0;
  clock_move_to(turn->now_ns);
  disk_set_failing(turn->flags & TURN_DISK_FAILING);
  tty_begin_turn(turn);
  if (turn->flags & TURN_LAST) begin_last();
}

void turn_begin_first(void) {
  const struct turn *turn = host_receive();
  clock_power_on(turn->now_ns);
  begin(turn);
}

/* After the last turn has begun the host gives no more, so we move the clock ourselves, and output counts as sent. */
static void wait_in_last_turn(int64_t until_ns) {
  if (tty_forget_output()) return;
  if (until_ns >= grace_ends_ns) exit_end_grace();
  clock_move_to(until_ns);
  began_ns = until_ns;
}

static void end(int64_t wake_ns, uint8_t interests) {
  if (turn_is_last()) {
    wait_in_last_turn(wake_ns);
    return;
  }
  host_send(MESSAGE_WAIT, wake_ns == FOREVER ? -1 : wake_ns, &interests, sizeof interests);
  processor_release();
  begin(host_receive());
}

void turn_wait(int64_t until_ns) {
  end(until_ns, tty_interests());
  clock_note_progress();
}

void turn_end_if_ahead(void) {
  if (clock_now() - began_ns >= MAX_LEAD_NS) end(clock_now(), 0);
}

void turn_print(const void *text, size_t length) {
  printed += length;
  if (printed > MAX_PRINTED_MB << 20) {
    host_refuse("is spinning: it printed %d MB without waiting or reading a clock", MAX_PRINTED_MB);
  }
  host_send(MESSAGE_PRINT, 0, text, length);
  debugger_echo(text, length);
}
