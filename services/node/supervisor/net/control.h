/* The control messages of Unix sockets, which may carry descriptors of ours, or process ids. */
#pragma once

#include "net/socket.h"

/* Copies them to the scratch area, with real ids. */
int control_prepare(const struct thread *thread, const struct message *message);

/* What was prepared has been sent. */
void control_note_sent(const struct thread *thread, const struct message *message);

/* Puts virtual ids in those that the program has been given. */
void control_note_received(const struct thread *thread, const struct message *message);
