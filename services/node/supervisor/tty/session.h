/* The port as a controlling terminal. Sessions and groups are the kernel's; which of them has the port is ours. */
#pragma once

#include "core/thread.h"

/* The process has opened the port without O_NOCTTY. */
void session_note_open(const struct process *process);

/*
 * Holds back a process that is in the background, with SIGTTIN or SIGTTOU. Gives 0 if the call may go on, and otherwise
 * its result, or WAITING.
 */
long session_check_access(struct thread *thread, int signal);

void session_signal_foreground(int signal);
void session_hang_up(void);
void session_process_ended(const struct process *process);

/* Gives PASS_ON for a request that is not about sessions or the window. */
long session_ioctl(struct thread *thread, unsigned request, uint64_t argument);
