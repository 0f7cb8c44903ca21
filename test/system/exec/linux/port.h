/*
 * The serial port and its far end.
 *
 * Natively the far end is the pty's master, and acts when the case says so. On the bus it is a node with a script,
 * which must be known beforehand. So each FAR_ macro also leaves a cue in a section of the executable, `linux list`
 * gives each cue a time, and the macro sleeps until then. Hence they stand only in a case's body, outside loops.
 */
#pragma once

#include "harness.h"

#include <termios.h>

extern int port;
extern const char *port_path;

int open_port(int flags);
struct termios settings_of(int fd);
void set_modes(tcflag_t input, tcflag_t output, tcflag_t local);
void set_timing(int vmin, int vtime);
void set_character(int index, cc_t value);

enum action { SEND, TYPE, SEND_DAMAGED, HANG_UP, HEAR };

struct cue {
  const char *function;
  const char *file;
  int line;
  enum action action;
  const char *bytes;
  int size;
};

/* The `delay_ms` of a cue that is over when its macro returns. */
#define AND_WAIT (-1)

void play(const struct cue *cue, int delay_ms);

#define CUE(action, literal, delay_ms)                                                                                 \
  do {                                                                                                                 \
    static const struct cue cue = {__func__, HERE, action, literal, sizeof literal - 1};                               \
    __attribute__((used, section("cues"))) static const struct cue *entry = &cue;                                      \
    play(&cue, delay_ms);                                                                                              \
  } while (0)

/* These return when the port has taken it all in, and restart the stopwatch. */
#define FAR_SENDS(literal) CUE(SEND, literal, AND_WAIT)
/* One character at a time, so that an echo does not collide with the next on the half-duplex bus. */
#define FAR_TYPES(literal) CUE(TYPE, literal, AND_WAIT)
/* With the first character's lowest bit flipped. The bus of such a case has even parity. */
#define FAR_SENDS_DAMAGED(literal) CUE(SEND_DAMAGED, literal, AND_WAIT)

/* These restart the stopwatch, and return before the far end acts. */
#define FAR_SENDS_IN(ms, literal) CUE(SEND, literal, ms)
/* The adapter is unplugged for a second, or the pty's master is closed. */
#define FAR_HANGS_UP_IN(ms) CUE(HANG_UP, "", ms)

/* What the far end hears next. A case that says this at all must account for all that it sends. */
#define FAR_HEARS(literal) CUE(HEAR, literal, AND_WAIT)

/* Makes room in a full pty after `ms`. The bus needs no reader. */
void far_discards_in(int ms);

/* Goes on in a new session that has no terminal. */
void start_session(void);

/* For main.c. */
void open_pty(void);
void check_nothing_more_heard(void);
void print_cues(const char *name);
