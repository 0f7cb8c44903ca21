/*
 * On x86-64, libstdc++'s `std::random_device` uses rdrand or rdseed. Those cannot be made to fault, and not every
 * machine lets us hide them from cpuid. So wherever that function is loaded, we overwrite it in memory with one that
 * calls getrandom.
 */
#pragma once

#include "core/thread.h"

/* Does that in a program that was linked with libstdc++ statically. `entry` is the address of its first instruction. */
void random_device_redirect_in_executable(struct thread *thread, address entry);
