#include "debug/inferior.h"

/* Programs whose work is to start another. */
static const char *const WRAPPERS[] = {"sh",   "dash",  "bash",   "zsh",    "ksh",     "busybox", "env",   "timeout",
                                       "nice", "nohup", "stdbuf", "setsid", "taskset", "chrt",    "flock", "make"};

/* Programs in these folders are taken for tools that a script runs, and not for the user's own. */
static const char *const SYSTEM_FOLDERS[] = {"/bin", "/sbin", "/usr/bin", "/usr/sbin", "/usr/lib", "/usr/libexec"};

/* Linux cuts a process's name to this length. */
#define NAME_LENGTH 15

static const char *wanted;

void inferior_choose_by(const char *name) { wanted = name; }

void inferior_executable(const struct thread *thread, char path[PATH_MAX]) {
  char link[64];
  text_format(link, sizeof link, "/proc/%d/exe", thread->tid);
  ssize_t length = readlink(link, path, PATH_MAX - 1);
  path[MAX(length, 0)] = '\0';
}

/* The name that a program was started by may be that of a link, such as python3, and differ from its file's. */
static bool was_started_as(const struct thread *thread, const char *name) {
  char started[64];
  read_text(started, sizeof started, "/proc/%d/comm", thread->tid);
  started[strcspn(started, "\n")] = '\0';
  return strncmp(started, name, NAME_LENGTH) == 0;
}

static bool is_wanted(const struct thread *thread) {
  char path[PATH_MAX];
  inferior_executable(thread, path);
  const char *name = strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
  if (*wanted) return strcmp(name, wanted) == 0 || was_started_as(thread, wanted);
  for (size_t index = 0; index < COUNT(WRAPPERS); index++) {
    if (strcmp(name, WRAPPERS[index]) == 0) return false;
  }
  if (id_of(thread->process->pid) == INFERIOR_ID) return true;
  for (size_t index = 0; index < COUNT(SYSTEM_FOLDERS); index++) {
    if (is_within(path, SYSTEM_FOLDERS[index])) return false;
  }
  return true;
}

bool inferior_consider(struct thread *thread) {
  thread->process->debugged = false;
  thread->process->debugged = !inferior_first_thread() && is_wanted(thread);
  return thread->process->debugged;
}

struct thread *inferior_first_thread(void) {
  FOR_EACH_THREAD (thread) {
    if (thread->process->debugged) return thread;
  }
  return NULL;
}

pid_t inferior_parse_thread(const char *text) {
  const char *dot = strchr(text, '.');
  if (*text == 'p' && !dot) return ALL_THREADS;
  long id = strtol(dot ? dot + 1 : text, NULL, 16);
  if (id <= 0) return ALL_THREADS;
  struct thread *thread = thread_find(real_id((pid_t)id));
  return thread && thread->process->debugged ? thread->tid : 0;
}
