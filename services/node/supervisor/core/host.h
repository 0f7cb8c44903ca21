/* The messages to and from the host, over two pipes. ../../linux/protocol.ts is the other end. */
#pragma once

#include "core/base.h"

enum { FROM_HOST = 3, TO_HOST = 4 };

enum message_type {
  MESSAGE_WAIT,        /* Ends a turn. The value is when to wake, or -1; the payload is one byte of `enum interest`. */
  MESSAGE_WRITE,       /* The value is the time; the payload is the bytes. */
  MESSAGE_CONFIGURE,   /* The value is the bit rate; the payload is a format such as 8E1. */
  MESSAGE_DISCARD,     /* Bytes that have not left are to be dropped. */
  MESSAGE_HOLD,        /* The value is 1 if flow control has stopped the output, and 0 if it goes on. */
  MESSAGE_DIRECTION,   /* The value is the time; the payload is a `struct direction`. */
  MESSAGE_BREAK,       /* The value is the time; the payload is one byte, 1 as a break begins and 0 as it ends. */
  MESSAGE_PRINT,       /* The payload was written to standard output or error. */
  MESSAGE_WARN,        /* The payload is text for the user. */
  MESSAGE_SHARED_FILE, /* The payload is the path of a file that the program changed, and that is not on its disk. */
  MESSAGE_RANDOMISED,  /* A program has started whose addresses differ from run to run. */
  MESSAGE_EXIT,        /* Ends the last turn. The value is the status, or minus the signal. */
  MESSAGE_REFUSE,      /* The program cannot go on in virtual time. The payload says what it does. */
  MESSAGE_FAIL,        /* This machine cannot supervise a program. The payload says why. */
};

/* The events for which the host is to begin the next turn before the time that we asked for. */
enum interest { INTEREST_INPUT = 1, INTEREST_SENT = 2, INTEREST_CARRIER = 4 };

enum { TURN_CARRIER = 1, TURN_UNPLUGGED = 2, TURN_DISK_FAILING = 4, TURN_LAST = 8 };

/* These flags lie above the eight bits of a received character. */
enum { CHARACTER_FRAMING_ERROR = 0x100, CHARACTER_PARITY_ERROR = 0x200, CHARACTER_BREAK = 0x400 };

/*
 * What the RS-485 driver is to do. With `follows_output`, it turns round by itself, and `is_on` is its sending state.
 */
struct direction {
  bool is_on, follows_output, hears_itself;
  uint8_t before_ms, after_ms;
};

#define MAX_CHARACTERS 4096

/* What the host sends to begin a turn. Only `count` of the characters are sent. */
struct turn {
  int64_t now_ns;
  uint32_t unsent;
  uint16_t count, flags;
  uint16_t characters[MAX_CHARACTERS];
};

void host_send(enum message_type type, int64_t value, const void *payload, size_t length);

/* Blocks until the next turn. The supervisor exits if the host has gone. */
const struct turn *host_receive(void);

void host_exit_if_gone(void);

/* Warns the user, once for each text. The text goes in the trace, so it must be the same in every run. */
void host_warn(const char *format, ...) PRINTF(1, 2);

/* These send their message, and exit once the host has closed its pipe. */
_Noreturn void host_finish(enum message_type type, int64_t value, const char *text);
_Noreturn void host_give_up(enum message_type type, const char *format, ...) PRINTF(2, 3);
#define host_refuse(...) host_give_up(MESSAGE_REFUSE, __VA_ARGS__)
#define host_fail(...) host_give_up(MESSAGE_FAIL, __VA_ARGS__)
