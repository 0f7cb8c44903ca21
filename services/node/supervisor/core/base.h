/*
 * What every file of the supervisor uses.
 *
 * In the comments, "we" are the supervisor, "the program" is all the processes that it supervises, and "the host" is
 * the Node.js process that started it. The "real" id, path or time of something is the one that the kernel knows, and
 * the program sees a "virtual" one. A function that can fail returns a negative errno, as the kernel does.
 */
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

/* An address in the program's memory, which we cannot dereference. */
typedef uint64_t address;

#define MICROSECOND INT64_C(1000)
#define MILLISECOND INT64_C(1000000)
#define SECOND INT64_C(1000000000)
#define FOREVER INT64_MAX

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define PRINTF(format_index, first_value) __attribute__((format(printf, format_index, first_value)))

/* `allocate` zeroes the memory. If memory runs out, both functions end the run. */
void *allocate(size_t size);
void *reallocate(void *memory, size_t size);

/* Like snprintf, but returns whether all of the text fitted. */
bool text_format(char *text, size_t size, const char *format, ...) PRINTF(3, 4);

/* FNV-1a. */
uint32_t text_hash(const char *text);

/* Whether the path is that folder, or lies within it. */
bool is_within(const char *path, const char *folder);

/* Formats a path that holds only numbers, such as one in /proc. It is valid until the end of the enclosing block. */
#define SHORT_PATH(...) format_short_path((char[SHORT_PATH_SIZE]){0}, __VA_ARGS__)
#define SHORT_PATH_SIZE 64
const char *format_short_path(char *path, const char *format, ...) PRINTF(2, 3);

/* These read the start of a file, as bytes or as a string. A file that cannot be read counts as empty. */
size_t read_file(const char *path, void *to, size_t size);
void read_text(const char *path, char *text, size_t size);

/* The number that follows a name such as "SigCgt:" in the text of a file in /proc, or 0 if the name is not there. */
uint64_t field_of(const char *text, const char *name, int base);
