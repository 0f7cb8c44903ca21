/* Waits that involve files, and System V's semaphores. */
#include "harness.h"

#include <sys/file.h>
#include <sys/inotify.h>
#include <sys/sem.h>
#include <sys/sendfile.h>

static int open_file(void) {
  return OK(open("file", O_RDWR | O_CREAT, 0600));
}

CASE(flock_waits_for_the_holder) {
  int held = open_file();
  OK(flock(held, LOCK_EX));
  INTERRUPTED(flock(open_file(), LOCK_SH), 0);
  IN_CHILD(child) sleep_ms(20);
  OK(close(held));
  OK(flock(open_file(), LOCK_EX));
  AT(40);
  REAP(child);
}

CASE(record_lock_names_its_holder_and_waits_for_it) {
  int fd = open_file();
  int asked[2];
  struct flock lock = {.l_type = F_WRLCK, .l_len = 10};
  OK(pipe(asked));
  OK(fcntl(fd, F_SETLK, &lock));
  IN_CHILD(child) {
    struct flock holder = lock;
    OK(fcntl(fd, F_GETLK, &holder));
    EQUAL(holder.l_pid, getppid());
    WRITES(asked[1], "!");
    OK(fcntl(fd, F_SETLKW, &lock));
    AT(20);
  }
  OK(close(asked[1]));
  READS(asked[0], "!");
  sleep_ms(20);
  OK(close(fd));
  REAP(child);
}

CASE(inotify_wakes_a_reader) {
  int watcher = OK(inotify_init1(0));
  int watch = OK(inotify_add_watch(watcher, ".", IN_CREATE));
  struct inotify_event *event = malloc(256);
  IN_CHILD(child) {
    sleep_ms(20);
    open_file();
  }
  OK(read(watcher, event, 256));
  AT(20);
  CHECK(event->wd == watch && event->mask == IN_CREATE);
  SAME_TEXT(event->name, "file");
  REAP(child);
}

CASE(sendfile_waits_for_room_in_a_pipe) {
  const off_t size = 300000;
  int fd = open_file();
  int ends[2];
  OK(ftruncate(fd, size));
  OK(pipe(ends));
  IN_CHILD(child) {
    OK(close(ends[1]));
    sleep_ms(20);
    EQUAL(read_to_end(ends[0]), size);
  }
  for (off_t offset = 0; offset < size;) CHECK(OK(sendfile(ends[1], fd, &offset, size)) > 0);
  OK(close(ends[1]));
  REAP(child);
  AT(20);
}

CASE(regular_file_is_always_ready_and_no_terminal) {
  int fd = open_file();
  EQUAL(events_of(fd), POLLIN | POLLOUT);
  CHECK(!isatty(fd));
  EQUAL(errno, ENOTTY);
}

CASE(system_v_semaphore_waits_and_times_out) {
  int set = OK(semget(IPC_PRIVATE, 1, 0600));
  struct sembuf take = {.sem_op = -1};
  FAILS(semop(set, &(struct sembuf){.sem_op = -1, .sem_flg = IPC_NOWAIT}, 1), EAGAIN);
  INTERRUPTED(semop(set, &take, 1), SA_RESTART);
  FAILS(semtimedop(set, &take, 1, &MS(100)), EAGAIN);
  AT(120);
  IN_CHILD(child) {
    sleep_ms(20);
    OK(semop(set, &(struct sembuf){.sem_op = 1}, 1));
  }
  OK(semop(set, &take, 1));
  AT(140);
  REAP(child);
  OK(semctl(set, 0, IPC_RMID));
}
