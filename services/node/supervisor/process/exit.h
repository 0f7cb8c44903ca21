/* The end of threads, of processes and of the program. */
#pragma once

#include "core/thread.h"

/* Names the program's first process. From now on, all processes are killed when the supervisor exits. */
void exit_watch_first(pid_t pid);

/* Call it when the thread has stopped at PTRACE_EVENT_EXIT, where its memory can still be reached. */
void exit_begin(struct thread *thread);

/* Call it when the kernel reports that a thread is gone. It reports the first thread of a process last. */
void exit_note_death(pid_t tid, int status);

/* If the program has ended, this tells the host and does not return. */
void exit_report_if_over(void);

/* Ends the last turn, when some process is still there after its time to exit. */
_Noreturn void exit_end_grace(void);
