#pragma once

/* Returns the descriptor for the program's standard output and error. What is written there goes to the host. */
int output_create(void);
