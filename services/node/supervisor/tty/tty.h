/* The node's serial port, as the rest of the supervisor sees it. It acts as Linux's serial core under n_tty does. */
#pragma once

#include "core/host.h"
#include "file/file.h"

/* An open file of the port. */
struct opening;

/* A relative `device` lies in `cwd`. The port starts raw, at the medium's rate and format. */
void tty_create(const char *device, const char *cwd, uint32_t bit_rate, const char *format, bool rts_is_wired);

void tty_begin_turn(const struct turn *turn);

/* What should end a wait between turns: bits of `enum interest`, and a time. */
uint8_t tty_interests(void);
int64_t tty_next_event_ns(void);

/* For the last turn, when the bus has stopped: counts unsent output as sent. Returns whether there was any. */
bool tty_forget_output(void);

/* Whether the port could yet send the program a signal, and so end what looks like a deadlock. */
bool tty_may_signal(void);

const char *tty_path(void);
bool tty_is_node(const struct stat *status);
void tty_describe_node(struct stat *status);

/*
 * Call it when a path to be opened does not exist. Returns whether it names a serial port, and warns if not the node's.
 */
bool tty_note_missing_port(struct thread *thread, const char *seen);

long tty_open(struct thread *thread, int flags);
bool tty_is_open(void);

/* Returns NULL if the file is NULL, or is not the serial port. */
struct opening *tty_opening(struct file *file);

long tty_flock(struct thread *thread, struct opening *opening, int operation);

/* Returns PASS_ON for a command that is the same for every file. */
long tty_fcntl(struct thread *thread, struct opening *opening, int command, uint64_t argument);

/* The last close waits for the output to leave. These return 0 or WAITING. */
long tty_drain_on_close(struct thread *thread);
long tty_drain_before_exit(struct thread *thread);

/* Whether the port is the process's controlling terminal. */
bool tty_controls(const struct process *process);
void tty_process_ended(const struct process *process);

/* No process is left, so the port is closed without waiting for its output. */
void tty_program_ended(void);
