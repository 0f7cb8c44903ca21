/* Two streams from the seed: the program's own, and the scheduler's. Neither disturbs the other. */
#pragma once

#include "core/base.h"

void random_seed(uint64_t seed);

/* For the program. */
void random_fill(void *buffer, size_t size);

/* For the scheduler. */
uint32_t random_below(uint32_t bound);
