/* What the supervisor and the preloaded library share: a page of memory, and the messages to and from the host. */
#ifndef MULTIDROP_SESSION_H
#define MULTIDROP_SESSION_H

#include <limits.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Names the descriptor of the shared page. */
#define SESSION_VARIABLE "MULTIDROP_SESSION"

/* Our descriptors start here, so that the program's own are numbered as usual. */
#define FIRST_OWN_FD 200

/* It is mapped, not copied, so that it outlives an exec by the program. */
struct session {
  int from_host, to_host;
  char device[PATH_MAX];
  uint32_t bit_rate;
  char format[4];

  /* For the supervisor's watchdog. */
  volatile bool library_loaded, waiting_for_host;
  volatile uint64_t turns;

  bool started;
  int64_t now_ns, power_on_ns;
  uint64_t random_state;
};

/* ../program/protocol.ts reads and writes these. Numbers are in the machine's byte order. */
enum message_type {
  MESSAGE_WAIT,      /* Ends a turn. `value` is when to wake, or -1; the payload is one byte of `enum interest`. */
  MESSAGE_WRITE,     /* `value` is the time; the payload is the bytes. */
  MESSAGE_CONFIGURE, /* `value` is the bit rate; the payload is a format such as 8E1. */
  MESSAGE_DISCARD,   /* Bytes that have not left are to be dropped. */
  MESSAGE_WARN,      /* The payload is text for the user. */
  MESSAGE_EXIT,      /* Ends the last turn. `value` is the status, or minus the signal. */
  MESSAGE_REFUSE,    /* The program cannot be held. The payload says what it does. */
};

enum interest { INTEREST_NONE, INTEREST_INPUT, INTEREST_OUTPUT };

struct message_header {
  uint32_t type, length;
  int64_t value;
};

/* A message is one atomic write to a pipe, so a program that dies cannot leave half of one. */
#define MAX_PAYLOAD (PIPE_BUF - sizeof(struct message_header))

/* Begins a turn. `count` received characters follow, of 16 bits each. */
struct resume_header {
  int64_t now_ns;
  uint32_t unsent;
  uint16_t count;
  uint8_t carrier, unplugged;
};

enum { CHARACTER_FRAMING_ERROR = 0x100, CHARACTER_PARITY_ERROR = 0x200 };

/* Ends the process if the host has gone. */
void message_send(int fd, enum message_type type, int64_t value, const void *payload, size_t length);

#endif
