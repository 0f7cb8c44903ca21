/* The port as a controlling terminal. The kernel keeps sessions and groups, and we keep track of which has the port. */
#pragma once

#include "core/thread.h"

/* Makes the port the controlling terminal of a session leader, if it is free. Returns 0 or -EPERM. */
int session_take_port(const struct process *process);

/*
 * Sends the signal, SIGTTIN or SIGTTOU, if the process uses the port from the background. Returns 0 if the call may go
 * on, and otherwise the call's result, or WAITING.
 */
long session_check_access(struct thread *thread, int signal);

void session_signal_foreground(int signal);
void session_hang_up(void);
void session_process_ended(const struct process *process);

/* Returns PASS_ON for a request that is not about sessions or the window size. */
long session_ioctl(struct thread *thread, unsigned request, uint64_t argument);
