/* The kernel writes a core dump as `ulimit -c` says. That is a setting of the user's shell, so no run may depend on it.
 */
#pragma once

/* A signal has ended a process. Moves any core dump out of the node's own folders, for the host to take. */
void core_dumps_set_aside(void);
