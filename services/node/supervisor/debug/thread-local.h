/* Finds a thread's own variables, such as errno, as glibc's libthread_db would. */
#pragma once

#include "core/thread.h"

/* Answers qSymbol, by which gdb offers to look up symbols whenever it has read a library's. */
void thread_local_ask_for_symbol(char *answer);

/* Answers qGetTLSAddr. */
void thread_local_send_address(char *request);
