/*
 * Converts between Linux's signal numbers and gdb's. Both return 0 for 0, and for a signal that the other side lacks.
 */
#pragma once

int signal_to_gdb(int signal);
int signal_from_gdb(int number);
