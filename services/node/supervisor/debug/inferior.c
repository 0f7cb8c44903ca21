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
  ssize_t length = readlink(SHORT_PATH("/proc/%d/exe", thread->tid), path, PATH_MAX - 1);
  path[MAX(length, 0)] = '\0';
}

static bool is_wanted(const struct thread *thread) {
  char path[PATH_MAX];
  inferior_executable(thread, path);
  const char *name = strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
  /* The thread has the name that the program was started by, which may be that of a link such as python3. */
  if (*wanted) return strcmp(name, wanted) == 0 || strncmp(thread_name(thread), wanted, NAME_LENGTH) == 0;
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
  FOR_EACH_THREAD (other) {
    if (other->process->debugged) return false;
  }
  return thread->process->debugged = is_wanted(thread);
}

pid_t inferior_parse_thread(const char *text) {
  const char *dot = strchr(text, '.');
  if (*text == 'p' && !dot) return ALL_THREADS;
  long id = strtol(dot ? dot + 1 : text, NULL, 16);
  if (id <= 0) return ALL_THREADS;
  struct thread *thread = thread_find(real_id((pid_t)id));
  return thread && thread->process->debugged ? thread->tid : 0;
}
