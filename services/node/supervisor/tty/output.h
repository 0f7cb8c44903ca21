/* What the output flags do to the bytes that are written or echoed. */
#pragma once

#include "core/base.h"

/* Where the far end's cursor is, and where it was when the line that is being typed began. */
extern unsigned output_column, output_line_column;

/* Transmits as many of the bytes as fit, and returns that count. */
size_t output_write(const uint8_t *bytes, size_t size);

/* Whether the byte continues a character, under IUTF8. */
bool is_continuation(uint8_t byte);

/* These class bytes as the kernel does, by ISO 8859-1. */
bool is_control(uint8_t byte);
bool is_lower(uint8_t byte);
bool is_upper(uint8_t byte);

#define CASE_BIT 0x20
#define TAB_WIDTH 8
