/* What the settings do to received characters. A program that forgets to make its port raw meets them as on Linux. */
#pragma once

#include "tty/settings.h"

/* A character of a turn, with its errors. */
void input_receive(uint16_t character);

/* Whether a character may have an effect as it comes, though nobody reads. */
bool input_reacts(void);

void input_follow_settings(const struct termios2 *before);
void input_flush(void);
