#pragma once

/* Starts the program, and leaves it stopped before its first instruction. `cwd` is as the program sees it. */
void launch_program(const char *cwd, const char *file, char **words);
