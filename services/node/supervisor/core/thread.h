/* The program's threads and processes. All but one of the threads are stopped by ptrace at any moment. */
#pragma once

#include "arch/arch.h"

#define MAX_THREADS 1024
#define MAX_PROCESSES 256

struct process {
  struct process *next;
  pid_t pid, parent_pid;
  int thread_count;
  int memory;          /* Its /proc/PID/mem. */
  unsigned space;      /* Equal for processes that share their memory. */
  address scratch;     /* Of its `struct scratch`, or 0 before that is mapped. */
  int64_t cpu_ns;      /* What its calls have cost. */
  unsigned free_calls; /* How many it has made since the program last made progress. */
  int unreported;      /* A wait status that says it was stopped or continued, or 0. */
  bool stopped;        /* By job control. */
  bool signalled;      /* Another process of the program has sent it a signal. */
  bool holds_parent;   /* It came from vfork, and has not called execve yet. */
  bool in_execve;      /* So its other threads may end without it. */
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

/* Only the kernel knows when these are over, so they are tried again after anything that may have ended them. */
#define KERNEL_WAITS                                                                                          \
  (WAIT_POLL | WAIT_PIPE | WAIT_NAMED_PIPE | WAIT_SOCKET | WAIT_PEER | WAIT_LOCK | WAIT_CHILD | WAIT_SIGNAL | \
   WAIT_OTHER_FILE)

/* A private futex is an address in a space. A shared one is an offset in a file. */
struct futex_key {
  uint64_t device, object, offset;
};

/* A trapped call. Its handler runs again after each wait, and keeps its progress here. */
struct call {
  struct syscall made;  /* As the program made it. */
  struct syscall asked; /* As its handler reads it: an old call is put in its modern form. */
  bool again;           /* It has waited. */
  int64_t deadline_ns;
  size_t done;
  address mask; /* Of the signal mask that it waits under, or 0. */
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

/* Where ptrace has stopped a thread. */
enum position { AT_CALL_ENTRY, WITHIN_CALL, AT_CALL_EXIT, OUTSIDE_CALLS };

struct thread {
  struct thread *next;
  struct process *process;
  pid_t tid;
  enum position position;
  registers entry; /* As they were at its call's entry. */
  bool in_call;    /* Its call has yet to be answered. */
  struct call call;
  enum wait_reason waiting;
  int64_t wake_ns;
  int64_t cpu_ns;
  address clear_tid;  /* Zeroed and woken when it ends. */
  unsigned spins;     /* How often in a row it was interrupted for making no call. */
  unsigned questions; /* How often it has asked for the processor's features since its last call. */
  struct {
    int fd;
    bool is_held, has_met;
  } named_pipe;
  int processor;      /* The one that it is bound to. */
  bool check_signals; /* One may be pending. */
  bool takes_signal;  /* It must run before the other threads of its process. */
  bool frozen;        /* The program itself has attached to it with ptrace. */
  bool exits_alone;
  bool ended;
};

/* In order of creation. Those that have ended stay, unseen by these loops, until `threads_free_ended`. */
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

/*
 * The program sees ids of ours, which are the same in every run. They lie above the kernel's largest, so one that
 * reached the kernel by mistake would name no process. Both functions give 0 for an id that is not the program's.
 */
#define SUPERVISOR_ID 4194304
pid_t id_of(pid_t real);
pid_t real_id(pid_t id);
