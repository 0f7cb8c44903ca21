/* Locks on the port. The kernel keeps them, on descriptors of ours for the file that holds the device node's place. */
#pragma once

#include "tty/opening.h"

/* Gives PASS_ON for a command that is not about locks. */
long locks_fcntl(struct thread *thread, struct opening *opening, int command, address argument);

void locks_release_opening(struct opening *opening);
void locks_release_process(const struct process *process);
