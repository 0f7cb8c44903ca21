/*
 * The kernel queues and delivers signals, but a thread that ptrace has stopped does not wake for one. So after anything
 * that may have sent a signal, we look for the threads that should take it.
 */
#pragma once

#include <signal.h>

#include "core/thread.h"

/* What wait4 reports of a process that the signal has stopped. */
#define STOPPED_STATUS(signal) ((signal) << 8 | 0x7f)

/* Whether a signal is pending that would end the thread's wait. */
bool signal_is_due(struct thread *thread);
bool signal_is_caught(const struct thread *thread, int signal);

/* Whether the thread ignores or blocks the signal. */
bool signal_is_ignored_or_blocked(const struct thread *thread, int signal);

void signals_note_sent(void);

/* Once the program has asked for SIGIO, any input or output may send a signal. */
void signals_expect_sigio(void);
void signals_note_io(void);

/* Wakes the threads that have a signal to take. */
void signals_review(void);

/* These send a signal that the program sees as coming from the kernel. */
void signal_send(struct process *process, int signal);
void signal_send_to_group(pid_t group, int signal);

/* Queues a signal for one thread, or for the process if `tid` is 0. Returns whether it was queued. */
bool signal_queue(struct process *process, pid_t tid, const siginfo_t *info);

/* Stops or continues the process, if the signal would. Returns whether the signal must still be sent. */
bool signal_apply_job_control(struct process *process, int signal);

/* The details of the SIGCHLD for a child that was stopped or continued. */
siginfo_t signal_of_job_control(const struct process *child);

/* Puts virtual ids and times in the details of a signal that the process takes. */
void signal_translate(const struct process *process, siginfo_t *info);

/* Does the same for the records that the thread has read from a signalfd. */
void signal_translate_signalfd(const struct thread *thread, address records, size_t size);

/* Call it when the thread has stopped to take this signal. Returns the signal to deliver, or 0. */
int signal_prepare_delivery(struct thread *thread, int signal);
