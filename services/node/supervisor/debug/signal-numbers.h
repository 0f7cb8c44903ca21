/* gdb's protocol numbers signals in a way of its own. Both functions give 0 for 0, and for a signal that the other
 * lacks. */
#pragma once

int signal_to_gdb(int signal);
int signal_from_gdb(int number);
