/*
 * On x86-64, libstdc++'s `std::random_device` asks the processor, with an instruction that cannot be made to fault and
 * that not every machine lets us hide. So where that function is loaded, it is overwritten in memory by one that asks
 * the kernel.
 */
#pragma once

#include "core/thread.h"

/* For a program that was linked with the library statically. `entry` is where its first instruction lies. */
void random_device_redirect_in_executable(struct thread *thread, address entry);
