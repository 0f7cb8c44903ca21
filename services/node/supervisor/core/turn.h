/* The program runs only in the turns that its node gives it. Virtual time passes between them. */
#pragma once

#include "core/base.h"

void turn_begin_first(void);

/* No thread can run. Returns at that time, or sooner if the device has news. */
void turn_wait(int64_t until_ns);

/* Lets the bus catch up, if the program's clock has run ahead of it. */
void turn_keep_pace(void);

/* The run is over, and the program has been asked to end. */
bool turn_is_last(void);

/* Sends on what the program printed. */
void turn_print(const void *text, size_t length);
