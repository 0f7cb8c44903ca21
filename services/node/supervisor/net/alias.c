#include "net/alias.h"

#include <sys/random.h>

#include "core/host.h"
#include "core/memory.h"
#include "core/tracer.h"

/*
 * A number that is unique to this supervisor. It is truly random, since parallel runs may have the same seed. The
 * program never sees it.
 */
static uint64_t own_node(void) {
  static uint64_t node;
  while (node == 0) {
    if (getrandom(&node, sizeof node, 0) < 0 && errno != EINTR) host_fail("the supervisor cannot name a socket: %m");
  }
  return node;
}

_Static_assert(sizeof(struct alias) == 16 + 2 * sizeof(struct endpoint), "it has no padding of its own");

struct alias alias_of(bool is_tcp, uint32_t number) {
  return (struct alias){.family = AF_UNIX, .is_tcp = is_tcp, .number = number, .node = own_node()};
}

address alias_place(const struct thread *thread, const struct alias *alias) {
  WRITE(thread, SCRATCH(thread, name), *alias);
  return SCRATCH(thread, name);
}

long alias_bind(struct thread *thread, int fd, const struct alias *alias) {
  return tracer_call(thread, SYSCALL(SYS_bind, fd, alias_place(thread, alias), sizeof *alias));
}

void alias_expect(const struct thread *thread) {
  alias_place(thread, &(struct alias){0});
  memory_write_int(thread, SCRATCH(thread, name_size), sizeof(struct alias));
}

bool alias_collect(const struct thread *thread, struct alias *alias) {
  return READ(thread, SCRATCH(thread, name), *alias) == 0 && alias->node == own_node();
}
