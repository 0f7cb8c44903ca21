/* Pipes, named pipes and eventfd. */
#include "harness.h"

#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/uio.h>

static char large[1 << 20];

CASE(pipe_read_waits_for_data_and_then_for_the_last_writer) {
  int ends[2];
  OK(pipe(ends));
  IN_CHILD(child) {
    sleep_ms(20);
    WRITES(ends[1], "abc");
    sleep_ms(20);
  }
  OK(close(ends[1]));
  CHECK(!(fcntl(ends[0], F_GETFL) & O_NONBLOCK));
  READS(ends[0], "abc");
  AT(20);
  READS(ends[0], "");
  AT(40);
  EQUAL(events_of(ends[0]), POLLHUP);
}

CASE(large_write_to_a_pipe_arrives_whole_and_in_order) {
  int ends[2];
  OK(pipe(ends));
  for (size_t index = 0; index < sizeof large; index++) large[index] = index % 251;
  IN_CHILD(child) {
    EQUAL(write(ends[1], large, sizeof large), sizeof large);
    struct iovec parts[] = {{large, 100001}, {large + 100001, sizeof large - 100001}};
    EQUAL(writev(ends[1], parts, 2), sizeof large);
  }
  OK(close(ends[1]));
  sleep_ms(20);
  FILE *stream = fdopen(ends[0], "r");
  for (size_t index = 0; index < 2 * sizeof large; index++) EQUAL(getc(stream), (uint8_t)large[index % sizeof large]);
  EQUAL(getc(stream), EOF);
  REAP(child);
}

CASE(full_pipe_gives_a_partial_count_to_a_signal_and_eagain_if_nonblocking) {
  int ends[2];
  OK(pipe(ends));
  int capacity = OK(fcntl(ends[1], F_GETPIPE_SZ));
  start_interrupts(SA_RESTART);
  long written = OK(write(ends[1], large, sizeof large));
  stop_interrupts();
  EQUAL(written, capacity);
  INTERRUPTED(write(ends[1], "x", 1), 0);
  set_nonblocking(ends[1], true);
  FAILS(write(ends[1], "x", 1), EAGAIN);
  EQUAL(ask(ends[0], FIONREAD), capacity);
}

CASE(write_without_a_reader_raises_sigpipe) {
  int ends[2];
  OK(pipe(ends));
  catch_signal(SIGPIPE, 0);
  EQUAL(write(ends[1], large, fcntl(ends[1], F_GETPIPE_SZ)), fcntl(ends[1], F_GETPIPE_SZ));
  IN_CHILD(child) sleep_ms(20);
  OK(close(ends[0]));
  FAILS(write(ends[1], "x", 1), EPIPE);
  AT(20);
  EQUAL(caught[SIGPIPE], 1);
}

CASE(named_pipe_reader_waits_for_a_writer) {
  OK(mkfifo("fifo", 0600));
  IN_CHILD(child) {
    sleep_ms(20);
    int writer = OK(open("fifo", O_WRONLY));
    sleep_ms(20);
    WRITES(writer, "a");
  }
  int reader = OK(open("fifo", O_RDONLY));
  AT(20);
  READS(reader, "a");
  READS(reader, "");
  AT(40);
  REAP(child);
}

CASE(named_pipe_writer_waits_for_a_reader) {
  OK(mkfifo("fifo", 0600));
  FAILS(open("fifo", O_WRONLY | O_NONBLOCK), ENXIO);
  INTERRUPTED(open("fifo", O_WRONLY), 0);
  start_watch();
  IN_CHILD(child) {
    sleep_ms(20);
    READS(OK(open("fifo", O_RDONLY)), "a");
  }
  int writer = OK(open("fifo", O_WRONLY));
  AT(20);
  CHECK(!(fcntl(writer, F_GETFL) & O_NONBLOCK));
  WRITES(writer, "a");
  REAP(child);
}

static void *add_later(void *fd) {
  sleep_ms(20);
  OK(eventfd_write(*(int *)fd, 2));
  return NULL;
}

CASE(eventfd_wakes_a_reader_and_an_epoll_set) {
  int fd = OK(eventfd(0, EFD_SEMAPHORE));
  int set = OK(epoll_create1(0));
  struct epoll_event event = {.events = EPOLLIN | EPOLLET};
  eventfd_t value;
  OK(epoll_ctl(set, EPOLL_CTL_ADD, fd, &event));
  start_thread(add_later, &fd);
  for (int round = 0; round < 2; round++) {
    OK(eventfd_read(fd, &value));
    EQUAL(value, 1);
    AT(20);
  }
  start_thread(add_later, &fd);
  EQUAL(epoll_wait(set, &event, 1, -1), 1);
  AT(40);
  EQUAL(epoll_wait(set, &event, 1, 0), 0);
}

/* Rust's runtime starts so. */
CASE(standard_descriptors_can_be_polled) {
  struct pollfd standard[] = {{0, 0, 0}, {1, 0, 0}, {2, 0, 0}};
  EQUAL(poll(standard, 3, 0), 0);
  READS(STDIN_FILENO, "");
}

CASE(closed_descriptor_is_invalid_to_poll_and_select) {
  fd_set set;
  FD_ZERO(&set);
  FD_SET(50, &set);
  EQUAL(events_of(50), POLLNVAL);
  FAILS(select(51, &set, NULL, NULL, NULL), EBADF);
}

CASE(pty_of_the_programs_own_carries_data_both_ways) {
  int master = OK(posix_openpt(O_RDWR | O_NOCTTY));
  OK(unlockpt(master));
  int slave = OK(open(ptsname(master), O_RDWR | O_NOCTTY));
  IN_CHILD(child) {
    sleep_ms(20);
    WRITES(slave, "ping");
    READS(slave, "pong\n");
  }
  READS(master, "ping");
  AT(20);
  WRITES(master, "pong\n");
  REAP(child);
}
