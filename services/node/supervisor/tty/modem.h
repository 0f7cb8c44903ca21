/* The requests that only a UART answers: its modem lines, its counters, RS-485 and setserial's. */
#pragma once

#include "core/thread.h"

/* Gives PASS_ON for any other request. */
long modem_ioctl(struct thread *thread, unsigned request, uint64_t argument);
