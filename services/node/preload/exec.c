/*
 * A program may replace itself, as `env` and wrapper scripts do. Until its successor has loaded this library too, the
 * supervisor counts it as not held.
 */
#include <stdarg.h>
#include <unistd.h>

#include "preload.h"

#define MAX_LISTED 256

typedef int exec_fn(const char *file, char *const argv[], char *const envp[]);

static int replace_program(exec_fn *real, const char *file, char *const argv[], char *const envp[]) {
  session()->library_loaded = false;
  real(file, argv, envp);
  session()->library_loaded = true;
  return -1;
}

EXPORT int execve(const char *path, char *const argv[], char *const envp[]) {
  return replace_program(REAL(execve), path, argv, envp);
}

EXPORT int execvpe(const char *file, char *const argv[], char *const envp[]) {
  return replace_program(REAL(execvpe), file, argv, envp);
}

EXPORT int execv(const char *path, char *const argv[]) { return execve(path, argv, environ); }
EXPORT int execvp(const char *file, char *const argv[]) { return execvpe(file, argv, environ); }

static int replace_by_list(exec_fn *exec, const char *file, const char *first, va_list rest, bool has_environment) {
  char *argv[MAX_LISTED] = {(char *)first};
  for (size_t count = 1; argv[count - 1]; count++) {
    if (count == MAX_LISTED) refuse("lists more than %d arguments for execl", MAX_LISTED);
    argv[count] = va_arg(rest, char *);
  }
  return exec(file, argv, has_environment ? va_arg(rest, char **) : environ);
}

#define REPLACE_LIST_FORM(name, exec, has_environment)                      \
  EXPORT int name(const char *file, const char *first, ...) {               \
    va_list rest;                                                           \
    va_start(rest, first);                                                  \
    int result = replace_by_list(exec, file, first, rest, has_environment); \
    va_end(rest);                                                           \
    return result;                                                          \
  }

REPLACE_LIST_FORM(execl, execve, false)
REPLACE_LIST_FORM(execle, execve, true)
REPLACE_LIST_FORM(execlp, execvpe, false)
