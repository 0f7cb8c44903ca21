/* The input that waits to be read. In canonical mode that is whole lines, and then the one that is being typed. */
#pragma once

#include "core/base.h"

#define QUEUE_SIZE 4096

/* What stands for VEOF, as the end of a line. It is not read. */
#define END_OF_FILE 0

struct queue {
  uint8_t bytes[QUEUE_SIZE];
  bool ends_line[QUEUE_SIZE];
  size_t size;
  size_t line_start; /* Of the line that is being typed. */
};

extern struct queue queue;

/* If there is no room, the byte is lost. A line that fills the queue can still be ended. */
void queue_add(uint8_t byte);
void queue_end_line(uint8_t byte);

/* Whether poll should report POLLIN. */
bool queue_is_ready(void);

/* For FIONREAD. */
size_t queue_available(void);

/* Takes what one read may have. Gives -EAGAIN if there is nothing, since 0 is an end of file. */
long queue_take(uint8_t *to, size_t size);

void queue_clear(void);

/* ICANON has changed. */
void queue_change_mode(void);
