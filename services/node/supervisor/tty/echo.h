/* What the far end is shown of its own typing. These echo whatever ECHO says, so the caller asks that. */
#pragma once

#include "core/base.h"

/* As it is, but for the output flags. */
void echo_plain(uint8_t byte);

/* Under ECHOCTL, a control character is shown as ^X. */
void echo_character(uint8_t byte);

/* Takes back the last character of the line, which is `size` bytes long and comes after `kept` others. */
void echo_erase(const uint8_t *line, size_t kept, size_t size, bool is_by_erase_key);

/* Under ECHOPRT, erased characters are shown between a backslash and a slash. This closes them. */
void echo_end_erasing(void);

void echo_reset(void);
