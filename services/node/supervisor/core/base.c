#include "core/base.h"

#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>

#include "core/host.h"

void *reallocate(void *memory, size_t size) {
  void *larger = realloc(memory, size ? size : 1);
  if (!larger) host_fail("the supervisor has run out of memory");
  return larger;
}

void *allocate(size_t size) {
  void *memory = calloc(1, size ? size : 1);
  if (!memory) host_fail("the supervisor has run out of memory");
  return memory;
}

bool text_format(char *text, size_t size, const char *format, ...) {
  va_list values;
  va_start(values, format);
  int length = vsnprintf(text, size, format, values);
  va_end(values);
  return length >= 0 && (size_t)length < size;
}

uint32_t text_hash(const char *text) {
  uint32_t hash = 2166136261u;
  for (; *text; text++) hash = (hash ^ (uint8_t)*text) * 16777619u;
  return hash;
}

bool is_within(const char *path, const char *folder) {
  size_t length = strlen(folder);
  return strncmp(path, folder, length) == 0 && (path[length] == '\0' || path[length] == '/');
}

void read_text(char *text, size_t size, const char *path_format, ...) {
  char path[PATH_MAX];
  va_list values;
  va_start(values, path_format);
  vsnprintf(path, sizeof path, path_format, values);
  va_end(values);
  int fd = open(path, O_RDONLY | O_CLOEXEC);
  ssize_t length = fd < 0 ? 0 : read(fd, text, size - 1);
  text[MAX(length, 0)] = '\0';
  if (fd >= 0) close(fd);
}

uint64_t field_of(const char *text, const char *name, int base) {
  const char *found = strstr(text, name);
  return found ? strtoull(found + strlen(name), NULL, base) : 0;
}
