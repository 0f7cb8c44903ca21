#include "debug/queries.h"

#include <elf.h>
#include <sys/ptrace.h>

#include "arch/debug.h"
#include "debug/inferior.h"
#include "debug/packet.h"
#include "debug/thread-local.h"
#include "time/clock.h"

#define FEATURES                                                                               \
  "multiprocess+;exec-events+;swbreak+;vContSupported+;qXfer:features:read+;qXfer:auxv:read+;" \
  "qXfer:exec-file:read+;qXfer:siginfo:read+"

static const char TARGET[] = "<target><architecture>" ARCH_NAME "</architecture><osabi>GNU/Linux</osabi></target>";

#define THREADS_A_PACKET 256
#define MAX_AUXILIARY_ENTRIES 64

/* `request` is ANNEX:OFFSET,LENGTH. */
static void send_part(char *request, const void *object, size_t size) {
  char *range = strchr(request, ':') ? strchr(request, ':') + 1 : request;
  uint64_t offset = hex_take(&range), length = hex_take(&range);
  offset = MIN(offset, size);
  length = MIN(MIN(length, MAX_DATA), size - offset);
  packet_send_binary(offset + length < size ? "m" : "l", (const char *)object + offset, length);
}

/* gdb finds the program and its loader from this. The kernel's copy still names the vDSO, so we hide that again. */
static void send_auxiliary_vector(const struct thread *thread, char *request) {
  Elf64_auxv_t entries[MAX_AUXILIARY_ENTRIES] = {0};
  size_t size = read_file(SHORT_PATH("/proc/%d/auxv", thread->tid), entries, sizeof entries);
  for (size_t index = 0; index < COUNT(entries); index++) {
    if (entries[index].a_type == AT_SYSINFO_EHDR) entries[index] = (Elf64_auxv_t){.a_type = AT_IGNORE};
  }
  send_part(request, entries, size);
}

static void send_executable(const struct thread *thread, char *request) {
  char path[PATH_MAX];
  inferior_executable(thread, path);
  send_part(request, path, strlen(path));
}

static void send_signal_details(const struct thread *thread, char *request) {
  siginfo_t info;
  if (ptrace(PTRACE_GETSIGINFO, thread->tid, 0, &info) < 0) packet_send("E01");
  else send_part(request, &info, sizeof info);
}

static void send_threads(bool from_first) {
  static size_t sent;
  char list[MAX_PACKET] = "";
  size_t first = from_first ? 0 : sent, index = 0, length = 0;
  FOR_EACH_THREAD (thread) {
    if (!thread->process->debugged || index++ < first || index > first + THREADS_A_PACKET) continue;
    text_format(list + length, sizeof list - length, "%c" THREAD_FORMAT, length ? ',' : 'm', THREAD_VALUES(thread));
    length += strlen(list + length);
  }
  sent = first + THREADS_A_PACKET;
  packet_send("%s", length ? list : "l");
}

static void describe_thread(const char *name_in_packet) {
  char text[96];
  const struct thread *thread = thread_find(inferior_parse_thread(name_in_packet));
  if (!thread) {
    packet_send("E01");
    return;
  }
  text_format(text, sizeof text, "%s, of process %d%s", thread_name(thread), id_of(thread->process->pid),
              thread->waiting ? ", waiting" : "");
  packet_send_hex("", text, strlen(text));
}

static void run_monitor_command(const char *hex) {
  char command[sizeof "time"] = "", text[64];
  long long ns = clock_now(), seconds = ns / SECOND;
  if (hex_decode(hex, command, sizeof command - 1) && strcmp(command, "time") == 0) {
    text_format(text, sizeof text, "%lld:%02lld:%02lld.%09lld\n", seconds / 3600, seconds / 60 % 60, seconds % 60,
                ns % SECOND);
  } else {
    text_format(text, sizeof text, "The only command is \"monitor time\".\n");
  }
  packet_print(text, strlen(text));
  packet_send("OK");
}

void query_answer(const struct thread *thread, char *packet) {
  char *rest;
  if (text_after(packet, "qSupported")) packet_send("PacketSize=%x;" FEATURES, MAX_PACKET);
  /* We say that gdb attached to the program, so that quitting gdb detaches, and the run goes on. */
  else if (text_after(packet, "qAttached")) packet_send("1");
  else if (strcmp(packet, "qC") == 0) packet_send("QC" THREAD_FORMAT, THREAD_VALUES(thread));
  else if (strcmp(packet, "qfThreadInfo") == 0) send_threads(true);
  else if (strcmp(packet, "qsThreadInfo") == 0) send_threads(false);
  else if ((rest = text_after(packet, "qThreadExtraInfo,"))) describe_thread(rest);
  else if ((rest = text_after(packet, "qXfer:features:read:"))) send_part(rest, TARGET, strlen(TARGET));
  else if ((rest = text_after(packet, "qXfer:auxv:read:"))) send_auxiliary_vector(thread, rest);
  else if ((rest = text_after(packet, "qXfer:exec-file:read:"))) send_executable(thread, rest);
  else if ((rest = text_after(packet, "qXfer:siginfo:read:"))) send_signal_details(thread, rest);
  else if ((rest = text_after(packet, "qSymbol:"))) thread_local_ask_for_symbol(rest);
  else if ((rest = text_after(packet, "qGetTLSAddr:"))) thread_local_send_address(rest);
  else if ((rest = text_after(packet, "qRcmd,"))) run_monitor_command(rest);
  else packet_send("%s", "");
}
