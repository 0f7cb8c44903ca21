/* What every file of the supervisor uses. A function that can fail gives a negative errno, as the kernel does. */
#pragma once

#include <errno.h>
#include <limits.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <sys/syscall.h>
#include <sys/types.h>
#include <unistd.h>

/* In the program's memory. */
typedef uint64_t address;

#define MICROSECOND INT64_C(1000)
#define MILLISECOND INT64_C(1000000)
#define SECOND INT64_C(1000000000)
#define FOREVER INT64_MAX

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define PRINTF(format_index, first_value) __attribute__((format(printf, format_index, first_value)))

/* Zeroed memory. Neither of these returns if there is none. */
void *allocate(size_t size);
void *reallocate(void *memory, size_t size);

/* Like snprintf. Gives whether it all fitted. */
bool text_format(char *text, size_t size, const char *format, ...) PRINTF(3, 4);

/* FNV-1a. */
uint32_t text_hash(const char *text);

/* Whether the path is that folder, or lies within it. */
bool is_within(const char *path, const char *folder);

/* Reads the start of a file as a string, which is empty if the file cannot be read. */
void read_text(char *text, size_t size, const char *path_format, ...) PRINTF(3, 4);

/* What follows a name such as "SigCgt:" in the text of a file in /proc, or 0. */
uint64_t field_of(const char *text, const char *name, int base);
