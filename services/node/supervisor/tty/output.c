#include "tty/output.h"

#include "tty/uart.h"

unsigned output_column, output_line_column;

bool is_continuation(uint8_t byte) { return INPUT_FLAG(IUTF8) && (byte & 0xc0) == 0x80; }
bool is_control(uint8_t byte) { return byte < ' ' || byte == 0x7f; }
bool is_lower(uint8_t byte) { return (byte >= 'a' && byte <= 'z') || (byte >= 0xdf && byte != 0xf7); }
bool is_upper(uint8_t byte) { return byte != 0xff && !(byte & CASE_BIT) && is_lower(byte | CASE_BIT) && byte != 0xdf; }

/* Writes to `out` what the output flags make of the byte. Returns its length, which is TAB_WIDTH at most. */
static size_t process(uint8_t byte, uint8_t *out) {
  size_t size = 0, spaces = TAB_WIDTH - output_column % TAB_WIDTH;
  switch (byte) {
    case '\n':
      if (OUTPUT_FLAG(ONLCR)) out[size++] = '\r';
      if (OUTPUT_FLAG(ONLCR | ONLRET)) output_column = 0;
      output_line_column = output_column;
      break;
    case '\r':
      if (OUTPUT_FLAG(ONOCR) && output_column == 0) return 0;
      if (OUTPUT_FLAG(OCRNL)) byte = '\n';
      if (!OUTPUT_FLAG(OCRNL) || OUTPUT_FLAG(ONLRET)) output_line_column = output_column = 0;
      break;
    case '\t':
      output_column += spaces;
      if ((settings.c_oflag & TABDLY) != XTABS) break;
      memset(out, ' ', spaces);
      return spaces;
    case '\b': output_column -= output_column > 0; break;
    default:
      if (OUTPUT_FLAG(OLCUC) && is_lower(byte)) byte -= CASE_BIT;
      output_column += !is_control(byte) && !is_continuation(byte);
  }
  out[size++] = byte;
  return size;
}

size_t output_write(const uint8_t *bytes, size_t size) {
  uint8_t processed[4096 + TAB_WIDTH];
  size_t room = uart_room(), taken = 0, length = 0;
  if (!OUTPUT_FLAG(OPOST)) {
    uart_transmit(bytes, size);
    return MIN(size, room);
  }
  for (; taken < size; taken++) {
    unsigned column = output_column;
    size_t more = process(bytes[taken], processed + length);
    if (length + more > room) {
      output_column = column;
      break;
    }
    length += more;
  }
  uart_transmit(processed, length);
  return taken;
}
