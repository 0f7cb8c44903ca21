/* The ioctl requests that only a UART answers: for its modem lines, its counters, RS-485 mode and setserial. */
#pragma once

#include "core/thread.h"

/* Returns PASS_ON for any other request. */
long modem_ioctl(struct thread *thread, unsigned request, uint64_t argument);
