/*
 * Tells the host about the RTS pin, if that is wired to the enable input of an RS-485 driver. The pin follows Linux 6.1
 * with its 8250 driver. Every open raises it, and so does a return from B0. It is lowered by B0 and, under HUPCL, by
 * the last close. In RS-485 mode the host turns the driver round, since only the host knows when the last bit leaves,
 * and the driver must turn back even after the program has exited. tcdrain and close wait for the delay before sending,
 * but not for the delay after it. As on Linux, that mode does not turn the driver on for a break.
 */
#pragma once

#include "core/base.h"

/* The scenario says `direction: rts`. */
extern bool rts_enables_driver;

/* Turns the driver off, when the adapter is unplugged. The host does the same by itself, so it is not told. */
void direction_reset(void);

/* Call it after a change to the modem outputs or to the RS-485 mode. */
void direction_update(void);
