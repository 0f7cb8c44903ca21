#pragma once

/* Call it when every thread waits with no time limit. It ends the run if each thread waits for another one. */
void deadlock_check(void);
