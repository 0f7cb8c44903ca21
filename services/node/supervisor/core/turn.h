/* The program runs only in the turns that its node gives it. Virtual time passes between them. */
#pragma once

#include "core/base.h"

void turn_begin_first(void);

/* Call it when no thread can run. Returns at that time, or sooner if something happens on the serial port. */
void turn_wait(int64_t until_ns);

/* Lets the bus catch up, if the program's clock has run ahead of it. */
void turn_end_if_ahead(void);

/* Whether the run is over, and the program has been sent SIGTERM. */
bool turn_is_last(void);

/* Passes what the program printed to the host, and to gdb. */
void turn_print(const void *text, size_t length);
