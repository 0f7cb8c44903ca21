/* Sending a break: the line is held low, whatever is written meanwhile. */
#pragma once

#include "core/thread.h"

void break_create(void);

/* Forgets any break, when the adapter is unplugged. The host does the same by itself, so it is not told. */
void break_reset(void);

/* Serves TIOCSBRK and TIOCCBRK. */
void break_set(bool is_on);

/* Serves TCSBRK and TCSBRKP, once the output has left. Returns the call's result, or WAITING. */
long break_send(struct thread *thread, int64_t length_ns);

/* Whether a break from `break_send` is under way. Writers must wait until it ends. */
bool break_is_timed(void);

/* Call it at the port's last close, which ends any break. */
void break_note_close(void);
