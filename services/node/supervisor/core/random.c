#include "core/random.h"

static uint64_t program_state, scheduler_state;

/* Steele, Lea and Flood's SplitMix64. */
static uint64_t next(uint64_t *state) {
  uint64_t mixed = *state += UINT64_C(0x9e3779b97f4a7c15);
  mixed = (mixed ^ mixed >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
  mixed = (mixed ^ mixed >> 27) * UINT64_C(0x94d049bb133111eb);
  return mixed ^ mixed >> 31;
}

void random_seed(uint64_t seed) {
  program_state = next(&seed);
  scheduler_state = next(&seed);
}

void random_fill(void *buffer, size_t size) {
  for (size_t index = 0; index < size; index++) ((uint8_t *)buffer)[index] = (uint8_t)next(&program_state);
}

uint32_t random_below(uint32_t bound) { return (uint32_t)(next(&scheduler_state) % bound); }
