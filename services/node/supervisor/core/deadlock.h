#pragma once

/* Every thread waits, with no time limit. Refuses the program if each waits for another. */
void deadlock_check(void);
