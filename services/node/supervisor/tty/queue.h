/* The input that waits to be read. In canonical mode that is whole lines, and then the one that is being typed. */
#pragma once

#include "core/base.h"

#define QUEUE_SIZE 4096

/* VEOF is stored as this byte at the end of a line. A read does not return it. */
#define END_OF_FILE 0

struct queue {
  uint8_t bytes[QUEUE_SIZE];
  bool ends_line[QUEUE_SIZE];
  size_t size;
  size_t line_start; /* Where the line that is being typed begins. */
};

extern struct queue queue;

/* If there is no room, the byte is lost. A line that fills the queue can still be ended. */
void queue_add(uint8_t byte);
void queue_end_line(uint8_t byte);

/* Whether poll should report POLLIN. */
bool queue_is_ready(void);

/* How many bytes can be read, as FIONREAD reports it. */
size_t queue_available(void);

/* Takes as many bytes as one read may return. If there are none it returns -EAGAIN, since 0 means an end of file. */
long queue_take(uint8_t *to, size_t size);

void queue_clear(void);

/* Call it when ICANON has changed. */
void queue_change_mode(void);
