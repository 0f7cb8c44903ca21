/* Tells the host about the RTS pin, if that is wired to the enable input of an RS-485 driver. */
#pragma once

#include "core/base.h"

/* The scenario says `direction: rts`. */
extern bool rts_enables_driver;

/* Turns the driver off, when the adapter is unplugged. The host does the same by itself, so it is not told. */
void direction_reset(void);

/* Call it after a change to the modem outputs or to the RS-485 mode. */
void direction_update(void);
