#include "debug/thread-local.h"

#include <inttypes.h>

#include "arch/debug.h"
#include "core/memory.h"
#include "debug/inferior.h"
#include "debug/packet.h"

/* Each library with thread-local variables has a module number. This symbol gives its offset in `struct link_map`. */
static const char SYMBOL[] = "_thread_db_link_map_l_tls_modid";

struct field_description {
  uint32_t bits, count, offset;
};

/* Each thread has a table of these, indexed by module number. The executable's own number is 1. */
struct block {
  address at, to_free;
};

#define NOT_ALLOCATED UINT64_MAX

static address symbol_address;

/* gdb first sends ":" to offer a look-up, and then answers ours with ADDRESS:NAME. */
void thread_local_ask_for_symbol(char *answer) {
  if (strcmp(answer, ":") == 0) {
    packet_send_hex("qSymbol:", SYMBOL, strlen(SYMBOL));
    return;
  }
  symbol_address = hex_take(&answer);
  packet_send("OK");
}

/* A static program has no link map. */
static bool find_module(const struct thread *thread, address link_map, uint64_t *module) {
  struct field_description field;
  *module = 1;
  return !link_map || (READ(thread, symbol_address, field) == 0 && READ(thread, link_map + field.offset, *module) == 0);
}

static address find_block(const struct thread *thread, address link_map) {
  uint64_t module;
  address table;
  struct block block;
  if (!find_module(thread, link_map, &module) || READ(thread, arch_thread_table(thread->tid), table) < 0) return 0;
  return READ(thread, table + module * sizeof block, block) < 0 || block.at == NOT_ALLOCATED ? 0 : block.at;
}

/* The request is THREAD,OFFSET,LINK_MAP. */
void thread_local_send_address(char *request) {
  const struct thread *thread = thread_find(inferior_parse_thread(request));
  char *rest = strchr(request, ',') ? strchr(request, ',') + 1 : request;
  uint64_t offset = hex_take(&rest), link_map = hex_take(&rest);
  address block = thread ? find_block(thread, link_map) : 0;
  if (block) packet_send("%" PRIx64, block + offset);
  else packet_send("E01");
}
