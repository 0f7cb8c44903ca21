/* Linked into the sanitized supervisor. Nobody reads its status, so its standard error goes where setup.ts looks. */
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

__attribute__((constructor)) static void report_to_file(void) {
  /* The supervisor has only its program's variables, under this prefix. */
  const char *path = getenv("GUEST_SANITIZER_REPORTS");
  if (!path) return;
  int fd = open(path, O_WRONLY | O_APPEND);
  if (fd < 0 || dup2(fd, STDERR_FILENO) < 0) abort();
  close(fd);
}
