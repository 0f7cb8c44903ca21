#ifndef MULTIDROP_WATCHDOG_H
#define MULTIDROP_WATCHDOG_H

#include <sys/types.h>

#include "session.h"

#define WATCHDOG_PERIOD_MS 100
#define NOT_LOADED "did not load our library, as happens if it is static, set-uid or built for another C library"

struct watchdog {
  const struct session *session;
  pid_t program;
  /* These describe the present turn. */
  uint64_t turn;
  int64_t cpu_at_start_ms, asleep_ms, on_disk_ms;
};

/* Call it once a period. Gives why the program cannot be held, or NULL. */
const char *watchdog_check(struct watchdog *watchdog);

#endif
