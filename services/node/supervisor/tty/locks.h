/* Locks on the serial port. We take them in the kernel, on the ordinary file that stands for the device in /dev. */
#pragma once

#include "tty/opening.h"

/* Returns PASS_ON for a command that is not about locks. */
long locks_fcntl(struct thread *thread, struct opening *opening, int command, address argument);

void locks_release_opening(struct opening *opening);
void locks_release_process(const struct process *process);
