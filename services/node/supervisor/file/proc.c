#include "file/proc.h"

#include <ctype.h>
#include <fnmatch.h>
#include <stdio.h>

#include "core/random.h"
#include "file/overlay.h"
#include "time/clock.h"

#define TICKS_A_SECOND 100
#define UUID_SIZE 37

/* Fields of /proc/PID/stat, numbered as in proc(5). */
enum {
  STAT_STATE = 3,
  STAT_PARENT,
  STAT_GROUP,
  STAT_SESSION,
  STAT_FIRST_COUNT = 10,
  STAT_USER_TIME = 14,
  STAT_LAST_COUNT = 17,
  STAT_START_TIME = 22,
  STAT_PROCESSOR = 39,
};

static bool matches(const char *pattern, const char *path) { return fnmatch(pattern, path, FNM_PATHNAME) == 0; }

bool proc_is_of_process(const char *path) { return is_within(path, "/proc") && path[5] && isdigit(path[6]); }

static bool translate(const char *from, char to[PATH_MAX], pid_t (*map)(pid_t)) {
  char *rest;
  if (!proc_is_of_process(from)) return false;
  pid_t pid = map((pid_t)strtol(from + strlen("/proc/"), &rest, 10));
  if (!pid) return false;
  if (strncmp(rest, "/task/", strlen("/task/")) != 0 || !isdigit(rest[strlen("/task/")])) {
    return text_format(to, PATH_MAX, "/proc/%d%s", pid, rest);
  }
  pid_t tid = map((pid_t)strtol(rest + strlen("/task/"), &rest, 10));
  return text_format(to, PATH_MAX, "/proc/%d/task/%d%s", pid, tid, rest);
}

bool proc_locate(const char *seen, char real[PATH_MAX]) { return translate(seen, real, real_id); }
bool proc_unlocate(const char *real, char seen[PATH_MAX]) { return translate(real, seen, id_of); }

bool proc_read_self_link(const struct thread *thread, const char *seen, char target[PATH_MAX]) {
  pid_t pid = id_of(thread->process->pid);
  if (strcmp(seen, "/proc/self") == 0) return text_format(target, PATH_MAX, "%d", pid);
  return strcmp(seen, "/proc/thread-self") == 0 && text_format(target, PATH_MAX, "%d/task/%d", pid, id_of(thread->tid));
}

bool proc_lists_ids(const char *seen) { return strcmp(seen, "/proc") == 0 || matches("/proc/[0-9]*/task", seen); }

static long long ticks_of(int64_t ns) { return ns / (SECOND / TICKS_A_SECOND); }

static void write_uptime(FILE *out, const char *real) {
  (void)real;
  long long ticks = ticks_of(clock_uptime_ns());
  fprintf(out, "%lld.%02lld %lld.%02lld\n", ticks / 100, ticks % 100, ticks / 100, ticks % 100);
}

static void write_load(FILE *out, const char *real) {
  (void)real;
  fprintf(out, "0.00 0.00 0.00 1/1 %d\n", SUPERVISOR_ID + 1);
}

/* Java lists interfaces from here. */
static void write_ipv6_addresses(FILE *out, const char *real) {
  (void)real;
  fprintf(out, "%032x 01 80 10 80       lo\n", 1);
}

static void write_machine_stat(FILE *out, const char *real) {
  (void)real;
  long long idle = ticks_of(clock_uptime_ns()), booted = (clock_calendar_ns() - clock_uptime_ns()) / SECOND;
  fprintf(out, "cpu  0 0 0 %lld 0 0 0 0 0 0\ncpu0 0 0 0 %lld 0 0 0 0 0 0\n", idle, idle);
  fprintf(out, "intr 0\nctxt 0\nbtime %lld\nprocesses 1\nprocs_running 1\nprocs_blocked 0\n", booted);
}

/* Of version 4, as in RFC 4122. */
static void make_uuid(char text[UUID_SIZE]) {
  uint16_t part[8];
  random_fill(part, sizeof part);
  text_format(text, UUID_SIZE, "%04x%04x-%04x-4%03x-%04x-%04x%04x%04x", part[0], part[1], part[2], part[3] & 0xfff,
              0x8000 | (part[4] & 0x3fff), part[5], part[6], part[7]);
}

static void write_uuid(FILE *out, const char *real) {
  char uuid[UUID_SIZE];
  (void)real;
  make_uuid(uuid);
  fprintf(out, "%s\n", uuid);
}

static void write_boot_id(FILE *out, const char *real) {
  static char uuid[UUID_SIZE];
  (void)real;
  if (!*uuid) make_uuid(uuid);
  fprintf(out, "%s\n", uuid);
}

/* The kernel would say that every thread is stopped by its tracer. */
static const char *state_of(pid_t tid) {
  struct thread *thread = thread_find(tid);
  if (!thread) return "Z (zombie)";
  if (thread->process->stopped) return "T (stopped)";
  return thread->waiting ? "S (sleeping)" : "R (running)";
}

static void write_process_stat(FILE *out, const char *real) {
  char text[2048], *place;
  read_text(real, text, sizeof text);
  char *name = strchr(text, '('), *name_end = strrchr(text, ')');
  if (!name || !name_end) return;
  pid_t tid = atoi(text);
  struct thread *thread = thread_find(tid);
  int64_t cpu_ns = !thread ? 0 : strstr(real, "/task/") ? thread->cpu_ns : thread->process->cpu_ns;
  fprintf(out, "%d %.*s", id_of(tid), (int)(name_end + 1 - name), name);
  int index = STAT_STATE;
  for (char *field = strtok_r(name_end + 1, " ", &place); field; field = strtok_r(NULL, " ", &place), index++) {
    bool is_count = index >= STAT_FIRST_COUNT && index <= STAT_LAST_COUNT;
    if (index == STAT_STATE) fprintf(out, " %c", *state_of(tid));
    else if (index <= STAT_SESSION) fprintf(out, " %d", id_of(atoi(field)));
    else if (index == STAT_USER_TIME) fprintf(out, " %lld", ticks_of(cpu_ns));
    else fprintf(out, " %s", is_count || index == STAT_START_TIME || index == STAT_PROCESSOR ? "0" : field);
  }
}

/* The lines that begin with NS keep the real ids, as they do for a reader outside a pid namespace. */
static void write_process_status(FILE *out, const char *real) {
  char text[8192], *place;
  read_text(real, text, sizeof text);
  pid_t tid = (pid_t)field_of(text, "\nPid:", 10);
  for (char *line = strtok_r(text, "\n", &place); line; line = strtok_r(NULL, "\n", &place)) {
    char *value = line + strcspn(line, ":");
    if (*value) *value++ = '\0';
    bool is_id = strcmp(line, "Pid") == 0 || strcmp(line, "PPid") == 0 || strcmp(line, "Tgid") == 0;
    if (is_id) fprintf(out, "%s:\t%d\n", line, id_of(atoi(value)));
    else if (strcmp(line, "State") == 0) fprintf(out, "%s:\t%s\n", line, state_of(tid));
    else if (strcmp(line, "TracerPid") == 0 || strstr(line, "ctxt_switches")) fprintf(out, "%s:\t0\n", line);
    else if (strcmp(line, "Cpus_allowed_list") == 0) fprintf(out, "%s:\t0\n", line);
    else fprintf(out, "%s:%s\n", line, strcmp(line, "Cpus_allowed") == 0 ? "\t1" : value);
  }
}

static const struct {
  const char *pattern;
  void (*write)(FILE *out, const char *real);
} SUBSTITUTES[] = {
    {"/proc/uptime", write_uptime},
    {"/proc/loadavg", write_load},
    {"/proc/stat", write_machine_stat},
    {"/proc/sys/kernel/random/uuid", write_uuid},
    {"/proc/sys/kernel/random/boot_id", write_boot_id},
    {"/proc/[0-9]*/net/if_inet6", write_ipv6_addresses},
    {"/proc/[0-9]*/stat", write_process_stat},
    {"/proc/[0-9]*/task/*/stat", write_process_stat},
    {"/proc/[0-9]*/status", write_process_status},
    {"/proc/[0-9]*/task/*/status", write_process_status},
};

bool proc_substitute(const char *seen, char real[PATH_MAX]) {
  char text[16384] = "";
  bool is_foreign = proc_is_of_process(seen) && strcmp(seen, real) == 0;
  if (!is_within(seen, "/proc") || is_foreign) return false;
  for (size_t index = 0; index < COUNT(SUBSTITUTES); index++) {
    FILE *out =
        matches(SUBSTITUTES[index].pattern, seen) && access(real, F_OK) == 0 ? fmemopen(text, sizeof text, "w") : NULL;
    if (!out) continue;
    SUBSTITUTES[index].write(out, real);
    fclose(out);
    overlay_add_file("/substitute", text);
    overlay_place("/substitute", real);
    return true;
  }
  return false;
}
