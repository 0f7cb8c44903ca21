/*
 * What gdb debugs, its inferior: one process of the node, with those that it forks until they call execve. They all
 * have the same code, so gdb is shown their threads as those of one process.
 */
#pragma once

#include "core/thread.h"

/* gdb is always given this process id, so that a restart of the program looks to it like an execve. */
#define INFERIOR_ID (SUPERVISOR_ID + 1)

/* How a thread is named in a packet. */
#define THREAD_FORMAT "p%x.%x"
#define THREAD_VALUES(thread) INFERIOR_ID, id_of((thread)->tid)

/* The program to debug is the one with this name or, if that is empty, the first that seems to be the user's. */
void inferior_choose_by(const char *name);

/* Call it after the thread's execve. Returns whether its new program is now the inferior. */
bool inferior_consider(struct thread *thread);

/* Reads a thread's name from a packet. Returns its real id, ALL_THREADS, or 0 if it is not one of the inferior's. */
#define ALL_THREADS (-1)
pid_t inferior_parse_thread(const char *text);

void inferior_executable(const struct thread *thread, char path[PATH_MAX]);
