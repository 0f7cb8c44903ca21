#include "debug/commands.h"

#include "arch/debug.h"
#include "core/memory.h"
#include "core/tracer.h"
#include "debug/breakpoints.h"
#include "debug/inferior.h"
#include "debug/packet.h"
#include "debug/queries.h"
#include "debug/signal-numbers.h"

/* The kinds in a Z packet. We offer no watchpoint on reads alone, so gdb uses the last kind for that. */
enum { SOFTWARE_BREAKPOINT = 0, WRITE_WATCHPOINT = 2, ACCESS_WATCHPOINT = 4 };

static void send_outcome(bool is_done) { packet_send("%s", is_done ? "OK" : "E01"); }

/* An empty answer says that a packet is not known. */
static void send_unknown(void) { packet_send("%s", ""); }

static void read_registers(const struct thread *thread) {
  registers state = tracer_own_registers(thread);
  uint8_t packed[ARCH_REGISTER_BYTES];
  arch_pack_registers(thread->tid, &state, packed);
  packet_send_hex("", packed, sizeof packed);
}

static bool write_registers(const struct thread *thread, const char *hex) {
  registers state;
  uint8_t packed[ARCH_REGISTER_BYTES];
  if (thread->in_call || !hex_decode(hex, packed, sizeof packed)) return false;
  tracer_registers(thread, &state);
  return arch_unpack_registers(thread->tid, &state, packed);
}

static void read_memory(const struct thread *thread, char *request) {
  char bytes[MAX_DATA];
  uint64_t at = hex_take(&request), size = hex_take(&request);
  ssize_t got = pread(thread->process->memory, bytes, MIN(size, sizeof bytes), (off_t)at);
  if (got > 0) packet_send_hex("", bytes, got);
  else send_outcome(false);
}

static bool write_memory(const struct thread *thread, char *request) {
  char bytes[MAX_PACKET / 2];
  uint64_t at = hex_take(&request), size = hex_take(&request);
  return size <= sizeof bytes && hex_decode(request, bytes, size) && memory_write(thread, at, bytes, size) == 0;
}

static void change_breakpoint(const struct thread *thread, bool adds, char *request) {
  uint64_t kind = hex_take(&request), at = hex_take(&request), size = hex_take(&request);
  bool is_breakpoint = kind == SOFTWARE_BREAKPOINT, on_read = kind == ACCESS_WATCHPOINT;
  if (!is_breakpoint && !on_read && kind != WRITE_WATCHPOINT) {
    send_unknown();
  } else if (adds) {
    send_outcome(is_breakpoint ? breakpoint_add(thread, at) : watchpoint_add(thread, at, size, on_read));
  } else {
    if (is_breakpoint) breakpoint_remove(at);
    else watchpoint_remove(at, size, on_read);
    send_outcome(true);
  }
}

/* Each action is c, s, or C or S with a signal, and may name a thread. A thread takes the first that fits it. */
static struct resumption parse_actions(const struct thread *stopped, char *actions) {
  struct resumption asked = {RESUME, .signal = NOT_RESUMED};
  char *place;
  for (char *action = strtok_r(actions, ";", &place); action; action = strtok_r(NULL, ";", &place)) {
    pid_t tid = strchr(action, ':') ? inferior_parse_thread(strchr(action, ':') + 1) : ALL_THREADS;
    bool is_for_all = tid == ALL_THREADS, has_signal = *action == 'C' || *action == 'S';
    if (*action == 's' || *action == 'S') asked.stepping = is_for_all ? stopped->tid : tid;
    if ((is_for_all || tid == stopped->tid) && asked.signal == NOT_RESUMED) {
      asked.signal = has_signal ? signal_from_gdb((int)strtol(action + 1, NULL, 16)) : 0;
    }
    asked.only = is_for_all ? 0 : tid;
  }
  return asked;
}

static const struct thread *select_thread(const struct thread *selected, const char *request) {
  pid_t tid = *request ? inferior_parse_thread(request + 1) : 0;
  send_outcome(tid != 0);
  return *request == 'g' && tid > 0 ? thread_find(tid) : selected;
}

struct resumption commands_serve(const struct thread *stopped) {
  const struct thread *selected = stopped;
  for (char *packet, *rest; (packet = packet_receive());) {
    if ((rest = text_after(packet, "vCont;"))) return parse_actions(stopped, rest);
    if (*packet == 'D' || text_after(packet, "vKill")) {
      send_outcome(true);
      return (struct resumption){*packet == 'D' ? DETACH : KILL, .signal = NOT_RESUMED};
    }
    switch (*packet) {
      /* gdb asks this as it connects, which is at a program's first instruction. */
      case '?': packet_send("T%02xthread:" THREAD_FORMAT ";", SIGTRAP, THREAD_VALUES(stopped)); break;
      case 'g': read_registers(selected); break;
      case 'G': send_outcome(write_registers(selected, packet + 1)); break;
      case 'm': read_memory(selected, packet + 1); break;
      case 'M': send_outcome(write_memory(selected, packet + 1)); break;
      case 'Z':
      case 'z': change_breakpoint(selected, *packet == 'Z', packet + 1); break;
      case 'H': selected = select_thread(selected, packet + 1); break;
      case 'T': send_outcome(inferior_parse_thread(packet + 1) != 0); break;
      case 'q': query_answer(selected, packet); break;
      case 'v': packet_send("%s", strcmp(packet, "vCont?") == 0 ? "vCont;c;C;s;S" : ""); break;
      default: send_unknown();
    }
  }
  return (struct resumption){DETACH, .signal = NOT_RESUMED};
}
