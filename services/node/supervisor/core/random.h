/* Two independent streams of random numbers, both made from the seed: one for the program and one for the scheduler. */
#pragma once

#include "core/base.h"

void random_seed(uint64_t seed);

/* Draws from the program's stream. */
void random_fill(void *buffer, size_t size);

/* Draws from the scheduler's stream. */
uint32_t random_below(uint32_t bound);
