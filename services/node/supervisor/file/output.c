#include "file/output.h"

#include <fcntl.h>
#include <sys/sysmacros.h>

#include "core/host.h"
#include "core/turn.h"
#include "file/file.h"
#include "file/transfer.h"

#define PSEUDO_TERMINALS 136
#define UNUSED_MINOR 0xfffff

static long print_some(struct thread *thread, const struct transfer *rest, void *context) {
  char text[16384];
  (void)context;
  long size = transfer_gather(thread, rest, text, MIN(sizeof text, rest->size));
  if (size > 0) turn_print(text, size);
  return size;
}

static long print(struct thread *thread, struct file *file, const struct transfer *transfer) {
  (void)file;
  return transfer_whole(thread, transfer, print_some, NULL);
}

/*
 * The trace needs each line at the time that it was printed, and without colours. If fstat shows a pseudo-terminal,
 * glibc flushes every line without asking isatty. Programs that choose colours do ask isatty, which still says no.
 */
static void describe(const struct file *file, struct stat *status) {
  (void)file;
  status->st_mode = S_IFCHR | S_IRUSR | S_IWUSR;
  status->st_rdev = makedev(PSEUDO_TERMINALS, UNUSED_MINOR);
}

static const struct file_type OUTPUT = {.write = print, .describe = describe};

/* The descriptor is a pipe that stays empty, so it always polls as writable, and can be opened again as /dev/stdout. */
int output_create(void) {
  static struct file file;
  struct stat status;
  int ends[2];
  if (pipe2(ends, O_CLOEXEC) < 0 || fstat(ends[1], &status) < 0) host_fail("the supervisor cannot open a pipe: %m");
  fchmod(ends[1], 0622);
  file_add(&file, &OUTPUT, &status);
  return ends[1];
}
