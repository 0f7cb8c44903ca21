/* Writes one message to the host. Both the supervisor and the library use it. */
#include <errno.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <unistd.h>

#include "session.h"

void message_send(int fd, enum message_type type, int64_t value, const void *payload, size_t length) {
  if (length > MAX_PAYLOAD) length = MAX_PAYLOAD;
  struct message_header header = {type, (uint32_t)length, value};
  struct iovec parts[] = {{&header, sizeof header}, {(void *)payload, length}};
  while (syscall(SYS_writev, fd, parts, 2) < 0) {
    if (errno != EINTR) _exit(1);
  }
}
