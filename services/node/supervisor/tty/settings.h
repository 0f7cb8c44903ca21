/* The port's termios, in the kernel's own form. */
#pragma once

#include <asm/termbits.h>

#include "core/thread.h"

/* Change it only through `settings_apply`. */
extern struct termios2 settings;

#define INPUT_FLAG(flag) ((settings.c_iflag & (flag)) != 0)
#define OUTPUT_FLAG(flag) ((settings.c_oflag & (flag)) != 0)
#define CONTROL_FLAG(flag) ((settings.c_cflag & (flag)) != 0)
#define LOCAL_FLAG(flag) ((settings.c_lflag & (flag)) != 0)

/* Whether the byte is the control character at that index of c_cc. One that is set to 0 is disabled. */
bool is_character(uint8_t byte, int index);

void settings_create(uint32_t bit_rate, const char *format);

/* Restores the settings that the port has when it is first plugged in. */
void settings_reset(void);

void settings_apply(const struct termios2 *wanted);

/* The three forms in which a program can get and set them. */
enum settings_form { FORM_TERMIO, FORM_TERMIOS, FORM_TERMIOS2 };

int settings_give(const struct thread *thread, enum settings_form form, address to);

/* Reads settings from the program. Any field that the form lacks is taken from the present settings. */
int settings_take(const struct thread *thread, enum settings_form form, address from, struct termios2 *wanted);
