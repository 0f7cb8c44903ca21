/* Echoes received characters back to their sender. These functions do not test ECHO, so the caller must. */
#pragma once

#include "core/base.h"

/* Echoes the byte unchanged, apart from what the output flags do to it. */
void echo_plain(uint8_t byte);

/* Under ECHOCTL, a control character is shown as ^X. */
void echo_character(uint8_t byte);

/* Shows that the line's last character was erased. That character is `size` bytes long, and follows `kept` bytes. */
void echo_erase(const uint8_t *line, size_t kept, size_t size, bool is_by_erase_key);

/* Under ECHOPRT, erased characters are shown between a backslash and a slash. This writes the slash. */
void echo_end_erasing(void);

void echo_reset(void);
