/* Whether the kernel writes a core dump depends on the user's `ulimit -c`, so the program must never see one. */
#pragma once

/* Call it when a signal has ended a process. It moves any core dump out of the node's folders, for the host to take. */
void core_dumps_set_aside(void);
