/* The control messages of Unix sockets, which may carry process ids, or descriptors of files that we emulate. */
#pragma once

#include "net/socket.h"

/* Copies the control messages to the scratch area, with real ids. */
int control_prepare(const struct thread *thread, const struct message *message);

/* Call it once they have been sent, so that a file which is in transit is not taken for closed. */
void control_note_sent(const struct thread *thread, const struct message *message);

/* Puts virtual ids in the control messages that the program has received. */
void control_note_received(const struct thread *thread, const struct message *message);
