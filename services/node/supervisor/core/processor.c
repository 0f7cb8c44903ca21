#include "core/processor.h"

#include <sched.h>

#define TURNS_BETWEEN_CHOICES 256

static cpu_set_t allowed;
static int chosen = -1;

static void bind_to_chosen(pid_t tid) {
  cpu_set_t one;
  CPU_ZERO(&one);
  CPU_SET(chosen, &one);
  sched_setaffinity(tid, sizeof one, &one);
}

void processor_bind(struct thread *thread) {
  if (chosen < 0 || thread->processor == chosen) return;
  thread->processor = chosen;
  bind_to_chosen(thread->tid);
}

void processor_release(void) {
  static unsigned turns;
  if (chosen < 0 || ++turns % TURNS_BETWEEN_CHOICES != 0) return;
  chosen = -1;
  sched_setaffinity(0, sizeof allowed, &allowed);
}

void processor_choose(void) {
  if (chosen >= 0 || sched_getaffinity(0, sizeof allowed, &allowed) < 0) return;
  chosen = sched_getcpu();
  if (chosen >= 0) bind_to_chosen(0);
}
