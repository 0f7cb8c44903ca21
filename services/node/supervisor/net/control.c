#include "net/control.h"

#include "core/memory.h"

struct copy {
  _Alignas(struct cmsghdr) char bytes[sizeof((struct scratch *)0)->control];
  size_t size;
};

static int read_copy(const struct thread *thread, const struct message *message, struct copy *copy) {
  copy->size = message->control_size;
  if (copy->size > sizeof copy->bytes) return -ENOBUFS;
  return memory_read(thread, message->control, copy->bytes, copy->size);
}

/* The next message of that type from `*offset` on, or NULL. */
static struct cmsghdr *next_of(struct copy *copy, int type, size_t *offset) {
  while (*offset + sizeof(struct cmsghdr) <= copy->size) {
    struct cmsghdr *header = (struct cmsghdr *)(copy->bytes + *offset);
    if (header->cmsg_len < sizeof *header || header->cmsg_len > copy->size - *offset) return NULL;
    *offset += CMSG_ALIGN(header->cmsg_len);
    if (header->cmsg_level == SOL_SOCKET && header->cmsg_type == type) return header;
  }
  return NULL;
}

static void translate_ids(struct copy *copy, pid_t (*translate)(pid_t)) {
  size_t offset = 0;
  for (struct cmsghdr *header; (header = next_of(copy, SCM_CREDENTIALS, &offset));) {
    struct ucred *credentials = (struct ucred *)CMSG_DATA(header);
    if (header->cmsg_len == CMSG_LEN(sizeof *credentials)) credentials->pid = translate(credentials->pid);
  }
}

static void count_in_flight(const struct thread *thread, struct copy *copy, int change) {
  size_t offset = 0;
  for (struct cmsghdr *header; (header = next_of(copy, SCM_RIGHTS, &offset));) {
    const int *fds = (const int *)CMSG_DATA(header);
    for (size_t index = 0; index < (header->cmsg_len - CMSG_LEN(0)) / sizeof *fds; index++) {
      struct file *file = file_of(thread, fds[index]);
      if (file) file->in_flight += change;
    }
  }
}

int control_prepare(const struct thread *thread, const struct message *message) {
  struct copy copy;
  int error = read_copy(thread, message, &copy);
  if (error) return error;
  translate_ids(&copy, real_id);
  return memory_write(thread, SCRATCH(thread, control), copy.bytes, copy.size);
}

void control_note_sent(const struct thread *thread, const struct message *message) {
  struct copy copy;
  if (read_copy(thread, message, &copy) == 0) count_in_flight(thread, &copy, 1);
}

void control_note_received(const struct thread *thread, const struct message *message) {
  struct copy copy;
  if (read_copy(thread, message, &copy) < 0) return;
  if (!(message->flags & MSG_PEEK)) count_in_flight(thread, &copy, -1);
  translate_ids(&copy, id_of);
  memory_write(thread, message->control, copy.bytes, copy.size);
}
