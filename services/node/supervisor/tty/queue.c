#include "tty/queue.h"

#include "tty/uart.h"

/* Under IXOFF, the far end is stopped when less room than this is left, and started when at most this is unread. */
#define THROTTLE_MARGIN 128

struct queue queue;

static bool is_throttled;

/*
 * In canonical mode we never stop the sender during the first line. It could not be read, so the stop would never end.
 */
static void update_throttle(void) {
  bool is_full = QUEUE_SIZE - queue.size < THROTTLE_MARGIN && (!LOCAL_FLAG(ICANON) || queue.line_start > 0);
  bool throttles = is_throttled ? queue_available() > THROTTLE_MARGIN : is_full;
  if (throttles != is_throttled && INPUT_FLAG(IXOFF)) uart_transmit_control(throttles ? VSTOP : VSTART);
  is_throttled = throttles;
}

static void add(uint8_t byte, bool ends_line) {
  if (queue.size + !ends_line >= QUEUE_SIZE) {
    uart.counts.buf_overrun++;
    return;
  }
  queue.bytes[queue.size] = byte;
  queue.ends_line[queue.size++] = ends_line;
  if (ends_line) queue.line_start = queue.size;
  update_throttle();
}

void queue_add(uint8_t byte) { add(byte, false); }
void queue_end_line(uint8_t byte) { add(byte, true); }

bool queue_is_ready(void) {
  if (LOCAL_FLAG(ICANON)) return queue.line_start > 0;
  return queue.size >= (settings.c_cc[VTIME] ? 1u : MAX(1u, settings.c_cc[VMIN]));
}

static bool is_end_of_file(size_t index) { return queue.ends_line[index] && queue.bytes[index] == END_OF_FILE; }

size_t queue_available(void) {
  size_t count = 0;
  if (!LOCAL_FLAG(ICANON)) return queue.size;
  for (size_t index = 0; index < queue.line_start; index++) count += !is_end_of_file(index);
  return count;
}

static void drop(size_t size) {
  queue.size -= size;
  queue.line_start -= MIN(size, queue.line_start);
  memmove(queue.bytes, queue.bytes + size, queue.size);
  memmove(queue.ends_line, queue.ends_line + size, queue.size);
  update_throttle();
}

long queue_take(uint8_t *to, size_t size) {
  size_t length = queue.size;
  if ((LOCAL_FLAG(ICANON) ? queue.line_start : queue.size) == 0) return -EAGAIN;
  if (LOCAL_FLAG(ICANON)) {
    for (length = 1; !queue.ends_line[length - 1];) length++;
  }
  size_t readable = length - is_end_of_file(length - 1);
  size = MIN(size, readable);
  memcpy(to, queue.bytes, size);
  drop(size == readable ? length : size);
  return (long)size;
}

void queue_clear(void) { drop(queue.size); }

/* On a change to canonical mode, all that has been received so far counts as one line. */
void queue_change_mode(void) {
  memset(queue.ends_line, false, queue.size);
  queue.line_start = LOCAL_FLAG(ICANON) ? queue.size : 0;
  if (queue.line_start > 0) queue.ends_line[queue.size - 1] = true;
}
