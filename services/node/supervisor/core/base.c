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

void *allocate(size_t size) { return memset(reallocate(NULL, size), 0, size); }

bool text_format(char *text, size_t size, const char *format, ...) {
  va_list values;
  va_start(values, format);
  int length = vsnprintf(text, size, format, values);
  va_end(values);
  return length >= 0 && (size_t)length < size;
}

const char *format_short_path(char *path, const char *format, ...) {
  va_list values;
  va_start(values, format);
  vsnprintf(path, SHORT_PATH_SIZE, format, values);
  va_end(values);
  return path;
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

size_t read_file(const char *path, void *to, size_t size) {
  int fd = open(path, O_RDONLY | O_CLOEXEC);
  if (fd < 0) return 0;
  ssize_t length = read(fd, to, size);
  close(fd);
  return MAX(length, 0);
}

void read_text(const char *path, char *text, size_t size) { text[read_file(path, text, size - 1)] = '\0'; }

uint64_t field_of(const char *text, const char *name, int base) {
  const char *found = strstr(text, name);
  return found ? strtoull(found + strlen(name), NULL, base) : 0;
}
