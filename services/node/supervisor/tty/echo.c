#include "tty/echo.h"

#include "tty/output.h"
#include "tty/uart.h"

static bool is_erasing;

static void echo_text(const char *text) { output_write((const uint8_t *)text, strlen(text)); }

void echo_plain(uint8_t byte) { output_write(&byte, 1); }

static unsigned width_of(uint8_t byte) {
  if (is_control(byte)) return LOCAL_FLAG(ECHOCTL) ? 2 : 0;
  return !is_continuation(byte);
}

void echo_character(uint8_t byte) {
  if (byte == '\t' || width_of(byte) < 2) {
    echo_plain(byte);
    return;
  }
  uart_transmit((uint8_t[]){'^', byte ^ 0x40}, 2);
  output_column += 2;
}

static void back_over_tab(const uint8_t *line, size_t kept) {
  unsigned column = 0;
  for (; kept > 0 && line[kept - 1] != '\t'; kept--) column += width_of(line[kept - 1]);
  if (kept == 0) column += output_line_column;
  unsigned width = TAB_WIDTH - column % TAB_WIDTH;
  uart_transmit((const uint8_t *)"\b\b\b\b\b\b\b\b", width);
  output_column -= MIN(width, output_column);
}

void echo_erase(const uint8_t *line, size_t kept, size_t size, bool is_by_erase_key) {
  uint8_t byte = line[kept];
  if (LOCAL_FLAG(ECHOPRT)) {
    if (!is_erasing) echo_plain('\\');
    is_erasing = true;
    echo_character(byte);
    output_write(line + kept + 1, size - 1);
  } else if (is_by_erase_key && !LOCAL_FLAG(ECHOE)) {
    echo_character(settings.c_cc[VERASE]);
  } else if (byte == '\t') {
    back_over_tab(line, kept);
  } else {
    for (unsigned left = width_of(byte); left > 0; left--) echo_text("\b \b");
  }
}

void echo_end_erasing(void) {
  if (is_erasing) echo_plain('/');
  is_erasing = false;
}

void echo_reset(void) { is_erasing = false; }
