/*
 * Applies the termios settings to received characters, so a program that forgets to make its port raw suffers as on
 * Linux.
 */
#pragma once

#include "tty/settings.h"

/* Takes one received character, with its error flags. */
void input_receive(uint16_t character);

/* Whether a character may have an effect as it arrives, such as an echo or a signal, even if no thread is reading. */
bool input_reacts(void);

void input_follow_settings(const struct termios2 *before);
void input_flush(void);
