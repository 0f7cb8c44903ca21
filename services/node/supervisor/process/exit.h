/* The end of threads, of processes and of the program. */
#pragma once

#include "core/thread.h"

/* The program's status is that of this process. From now on, all processes are killed when the supervisor exits. */
void exit_watch_first(pid_t pid);

/* The thread has stopped at PTRACE_EVENT_EXIT, where its memory can still be reached. */
void exit_begin(struct thread *thread);

/* The kernel has reported that a thread is gone. It reports the first thread of a process last. */
void exit_note_death(pid_t tid, int status);

/* Does not return if the program has ended. */
void exit_report_if_over(void);

/* Some process is still there, though its time to leave after SIGTERM is over. */
_Noreturn void exit_end_grace(void);
