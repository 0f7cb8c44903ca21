/* The program's threads and processes. All but one of the threads are stopped by ptrace at any moment. */
#pragma once

#include "arch/arch.h"

#define MAX_THREADS 1024
#define MAX_PROCESSES 256

struct process {
  struct process *next;
  pid_t pid, parent_pid;
  int thread_count;
  int memory;          /* Our descriptor for its /proc/PID/mem. */
  unsigned space;      /* Equal for processes that share their memory. */
  address scratch;     /* The address of its `struct scratch`, or 0 before that is mapped. */
  int64_t cpu_ns;      /* The virtual time that its calls have cost. */
  unsigned free_calls; /* How many calls have cost no time since the program last made progress. */
  int unreported;      /* A wait status that says it was stopped or continued, or 0. */
  bool stopped;        /* Job control has stopped it. */
  bool signalled;      /* Another process of the program has sent it a signal. */
  bool holds_parent;   /* It came from vfork and has not called execve yet, so its parent waits. */
  bool in_execve;      /* While it is in execve, its other threads end but the process goes on. */
  bool debugged;       /* It is part of gdb's inferior. */
  bool ended;
};

enum wait_reason {
  NOT_WAITING = 0,
  WAIT_SLEEP = 1 << 0,
  WAIT_FUTEX = 1 << 1,
  WAIT_VFORK = 1 << 2,
  WAIT_TIMERFD = 1 << 3,
  WAIT_DEVICE_INPUT = 1 << 4,
  WAIT_DEVICE_OUTPUT = 1 << 5,
  WAIT_CARRIER = 1 << 6,
  WAIT_POLL = 1 << 7,
  WAIT_PIPE = 1 << 8,
  WAIT_NAMED_PIPE = 1 << 9,
  WAIT_SOCKET = 1 << 10,
  WAIT_LOCK = 1 << 11,
  WAIT_CHILD = 1 << 12,
  WAIT_SIGNAL = 1 << 13,
  WAIT_OTHER_FILE = 1 << 14,
  WAIT_PREEMPTED = 1 << 15,
  WAIT_PEER = 1 << 16, /* The other end of a connection. */
};

/* Only the kernel knows when these waits are over, so their calls are tried again after anything that may end them. */
#define KERNEL_WAITS                                                                                          \
  (WAIT_POLL | WAIT_PIPE | WAIT_NAMED_PIPE | WAIT_SOCKET | WAIT_PEER | WAIT_LOCK | WAIT_CHILD | WAIT_SIGNAL | \
   WAIT_OTHER_FILE)

/* Identifies a futex: a private one by its address space and address, and a shared one by its file and offset. */
struct futex_key {
  uint64_t device, object, offset;
};

/* A trapped call. Its handler runs again after each wait, and keeps its progress here. */
struct call {
  struct syscall made;  /* As the program made it. */
  struct syscall asked; /* As its handler reads it: an old call is put in its modern form. */
  bool again;           /* Its handler has run before, and waited. */
  int64_t deadline_ns;
  size_t done;
  address mask; /* The address of the signal mask that it waits under, or 0. */
  union {
    struct {
      struct futex_key key;
      uint32_t bits;
      uint64_t ticket; /* Its place in the queue, or 0 if it is not in one. */
    } futex;
    pid_t child;
    size_t pieces_sent;
    int carrier_changes;
  };
};

/* Where ptrace has stopped a thread, in relation to a system call. */
enum position { AT_CALL_ENTRY, WITHIN_CALL, AT_CALL_EXIT, OUTSIDE_CALLS };

struct thread {
  struct thread *next;
  struct process *process;
  pid_t tid;
  enum position position;
  registers entry; /* Its registers at the entry of its call. */
  bool in_call;    /* Its call has yet to be answered. */
  struct call call;
  enum wait_reason waiting;
  int64_t wake_ns;
  int64_t cpu_ns;
  address clear_tid;    /* A futex that is zeroed and woken when the thread ends, for pthread_join. */
  unsigned spins;       /* How often in a row it was interrupted for making no call. */
  unsigned cpuid_count; /* How often it has run cpuid since its last call. */
  struct {
    int fd;
    bool is_held, has_met;
  } named_pipe;
  int processor;      /* The processor that it is bound to, or -1. */
  bool check_signals; /* A signal may be pending for it. */
  bool takes_signal;  /* It is to take a signal, so it must run before the other threads of its process. */
  bool frozen;        /* It must not run: the program has attached to it with ptrace, or its process is exiting. */
  bool exits_alone;
  bool ended;
};

/* Both lists are in order of creation. Ended entries stay until `threads_free_ended`, but the loops below skip them. */
extern struct thread *threads;
extern struct process *processes;

#define FOR_EACH_THREAD(each)                                  \
  for (struct thread *each = threads; each; each = each->next) \
    if (!each->ended)
#define FOR_EACH_PROCESS(each)                                    \
  for (struct process *each = processes; each; each = each->next) \
    if (!each->ended)

struct process *process_add(pid_t pid, pid_t parent_pid);
struct thread *thread_add(struct process *process, pid_t tid);
struct process *process_find(pid_t pid);
struct thread *thread_find(pid_t tid);
void threads_free_ended(void);

/* The name that ps would show. It is valid until the next call. */
const char *thread_name(const struct thread *thread);

/*
 * The program sees virtual ids, which are the same in every run. They lie above the kernel's largest, so one that
 * reached the kernel by mistake would name no process. `id_of` turns a real id into a virtual one, and `real_id` does
 * the reverse. Both return 0 for an id that is not the program's.
 */
#define SUPERVISOR_ID 4194304
pid_t id_of(pid_t real);
pid_t real_id(pid_t id);
