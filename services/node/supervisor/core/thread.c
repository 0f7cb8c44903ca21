#include "core/thread.h"

struct thread *threads;
struct process *processes;

/* Ids are never forgotten, since a child's status and its process group outlive it. */
static pid_t ids_by_real[SUPERVISOR_ID + 1];
static pid_t *real_ids;
static size_t id_count;

static void assign_id(pid_t real) {
  if ((id_count & (id_count + 1)) == 0) real_ids = reallocate(real_ids, (2 * id_count + 1) * sizeof *real_ids);
  real_ids[id_count++] = real;
  ids_by_real[real] = SUPERVISOR_ID + (pid_t)id_count;
}

pid_t id_of(pid_t real) {
  if (real <= 0 || real > SUPERVISOR_ID) return 0;
  return ids_by_real[real] || real != getpid() ? ids_by_real[real] : SUPERVISOR_ID;
}

pid_t real_id(pid_t id) {
  if (id <= SUPERVISOR_ID || (size_t)(id - SUPERVISOR_ID) > id_count) return 0;
  pid_t real = real_ids[id - SUPERVISOR_ID - 1];
  return ids_by_real[real] == id ? real : 0;
}

struct process *process_add(pid_t pid, pid_t parent_pid) {
  struct process **end = &processes;
  while (*end) end = &(*end)->next;
  *end = allocate(sizeof **end);
  **end = (struct process){.pid = pid, .parent_pid = parent_pid, .memory = -1};
  return *end;
}

struct thread *thread_add(struct process *process, pid_t tid) {
  struct thread **end = &threads;
  while (*end) end = &(*end)->next;
  *end = allocate(sizeof **end);
  **end = (struct thread){.process = process, .tid = tid, .position = OUTSIDE_CALLS, .processor = -1};
  process->thread_count++;
  assign_id(tid);
  return *end;
}

struct process *process_find(pid_t pid) {
  FOR_EACH_PROCESS (process) {
    if (process->pid == pid) return process;
  }
  return NULL;
}

struct thread *thread_find(pid_t tid) {
  FOR_EACH_THREAD (thread) {
    if (thread->tid == tid) return thread;
  }
  return NULL;
}

const char *thread_name(const struct thread *thread) {
  static char name[32];
  read_text(SHORT_PATH("/proc/%d/comm", thread->tid), name, sizeof name);
  name[strcspn(name, "\n")] = '\0';
  return name;
}

void threads_free_ended(void) {
  for (struct thread **link = &threads, *thread; (thread = *link);) {
    if (thread->ended) {
      *link = thread->next;
      free(thread);
    } else {
      link = &thread->next;
    }
  }
  for (struct process **link = &processes, *process; (process = *link);) {
    if (process->ended) {
      *link = process->next;
      free(process);
    } else {
      link = &process->next;
    }
  }
}
