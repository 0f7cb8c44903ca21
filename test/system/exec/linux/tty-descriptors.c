/* The port as an open file: its flags and locks, and where its descriptor can go. */
#include "port.h"

#include <linux/capability.h>
#include <sys/file.h>
#include <sys/socket.h>

PORT_CASE(access_mode_is_reported_and_enforced) {
  int reader = open_port(O_RDONLY);
  int writer = open_port(O_WRONLY | O_NONBLOCK | O_CLOEXEC);
  EQUAL(fcntl(port, F_GETFL) & (O_ACCMODE | O_NONBLOCK), O_RDWR);
  EQUAL(fcntl(reader, F_GETFL) & (O_ACCMODE | O_NONBLOCK), O_RDONLY);
  EQUAL(fcntl(writer, F_GETFL) & (O_ACCMODE | O_NONBLOCK), O_WRONLY | O_NONBLOCK);
  EQUAL(fcntl(reader, F_GETFD), 0);
  EQUAL(fcntl(writer, F_GETFD), FD_CLOEXEC);
  FAILS(write(reader, "x", 1), EBADF);
  FAILS(read(writer, scratch, 1), EBADF);
}

PORT_CASE(port_is_no_file_and_no_socket) {
  FAILS(lseek(port, 0, SEEK_CUR), ESPIPE);
  FAILS(pread(port, scratch, 1, 0), ESPIPE);
  FAILS(pwrite(port, "x", 1, 0), ESPIPE);
  FAILS(fsync(port), EINVAL);
  FAILS(ftruncate(port, 0), EINVAL);
  FAILS(send(port, "x", 1, 0), ENOTSOCK);
  FAILS(getsockopt(port, SOL_SOCKET, SO_TYPE, &(int){0}, &(socklen_t){sizeof(int)}), ENOTSOCK);
}

PORT_CASE(copies_share_flags_and_opens_share_input) {
  int copy = OK(fcntl(port, F_DUPFD, 100));
  int other = open_port(O_RDWR);
  OK(ioctl(port, FIONBIO, &(int){1}));
  CHECK(fcntl(copy, F_GETFL) & O_NONBLOCK);
  CHECK(!(fcntl(other, F_GETFL) & O_NONBLOCK));
  set_timing(1, 3);
  EQUAL(settings_of(other).c_cc[VTIME], 3);
  FAR_SENDS("ab");
  OK(close(port));
  EQUAL(read(copy, scratch, 1), 1);
  READS(other, "b");
}

PORT_CASE(descriptor_of_a_closed_port_is_reused_cleanly) {
  int number = port;
  OK(close(port));
  FAILS(write(number, "x", 1), EBADF);
  EQUAL(open("file", O_RDWR | O_CREAT, 0600), number);
  WRITES(number, "text");
  CHECK(!isatty(number));
  SAME_TEXT(contents_of("file"), "text");
  EQUAL(dup2(open_port(O_RDWR), number), number);
  CHECK(isatty(number));
}

PORT_CASE(port_survives_fork_and_exec) {
  FAR_SENDS("ping\n");
  IN_CHILD(child) {
    OK(dup2(port, 7));
    OK(execl("/bin/sh", "sh", "-c", "test -t 7 && read word <&7 && printf %s $word >&7", NULL));
  }
  REAP(child);
  WRITES(port, "!");
  FAR_HEARS("ping!");
}

PORT_CASE(port_passes_through_a_unix_socket) {
  int pair[2];
  OK(socketpair(AF_UNIX, SOCK_STREAM, 0, pair));
  FAR_SENDS("a");
  IN_CHILD(child) {
    OK(close(port));
    sleep_ms(10);
    int received = receive_descriptor(pair[1]);
    CHECK(isatty(received));
    READS(received, "a");
    WRITES(received, "b");
  }
  send_descriptor(pair[0], port);
  OK(close(port));
  REAP(child);
  FAR_HEARS("b");
}

PORT_CASE(output_outlives_a_process_that_ends_abruptly) {
  OK(close(port));
  IN_CHILD(child) EQUAL(dprintf(open_port(O_WRONLY), "bye"), 3);
  REAP(child);
  FAR_HEARS("bye");
}

PORT_CASE(stdio_buffers_the_port_by_lines) {
  char line[16];
  FILE *stream = fopen(port_path, "w");
  CHECK(stream && isatty(fileno(stream)));
  fprintf(stream, "%d\n", 42);
  fprintf(stream, "held");
  WRITES(port, "-");
  OK(fclose(stream));
  FAR_HEARS("42\n-held");
  OK(dup2(port, STDIN_FILENO));
  FAR_SENDS_IN(20, "abc\n");
  CHECK(fgets(line, sizeof line, stdin));
  AT_CHARACTER(20, 4);
  SAME_TEXT(line, "abc\n");
}

PORT_CASE(flock_on_the_port_belongs_to_the_open_file) {
  int second = open_port(O_RDWR);
  int copy = OK(dup(port));
  OK(flock(port, LOCK_EX | LOCK_NB));
  OK(close(port));
  FAILS(flock(second, LOCK_SH | LOCK_NB), EWOULDBLOCK);
  OK(close(copy));
  OK(flock(second, LOCK_EX | LOCK_NB));
}

PORT_CASE(record_lock_on_the_port_keeps_out_another_process) {
  struct flock whole = {.l_type = F_WRLCK};
  OK(fcntl(port, F_SETLK, &whole));
  IN_CHILD(child) FAILS(fcntl(open_port(O_RDWR), F_SETLK, &whole), EAGAIN);
  REAP(child);
}

PORT_CASE(tiocexcl_refuses_further_opens) {
  /* Linux lets CAP_SYS_ADMIN through. A run must not depend on who starts it, so the emulator lets nobody. */
  struct __user_cap_header_struct header = {_LINUX_CAPABILITY_VERSION_3, 0};
  if (!emulated) OK(syscall(SYS_capset, &header, (struct __user_cap_data_struct[2]){0}));
  EQUAL(ask(port, TIOCGEXCL), 0);
  OK(ioctl(port, TIOCEXCL));
  EQUAL(ask(port, TIOCGEXCL), 1);
  FAILS(open(port_path, O_RDWR | O_NOCTTY), EBUSY);
  OK(ioctl(port, TIOCNXCL));
  open_port(O_RDWR);
}

/* tty_port_close_start flushes input, uart_shutdown stops the receiver, and tty_save_termios keeps the settings. */
EMULATED_CASE(last_close_forgets_input_and_exclusion_but_not_settings) {
  set_timing(1, 3);
  OK(ioctl(port, TIOCEXCL));
  FAR_SENDS("a");
  OK(close(port));
  FAR_SENDS("b");
  port = open_port(O_RDONLY);
  EQUAL(settings_of(port).c_cc[VTIME], 3);
  FAR_SENDS("c");
  READS(port, "c");
}

PORT_CASE(o_async_raises_sigio_for_input) {
  sigset_t set = block_signal(SIGIO);
  OK(fcntl(port, F_SETOWN, getpid()));
  EQUAL(fcntl(port, F_GETOWN), getpid());
  OK(fcntl(port, F_SETFL, O_ASYNC));
  FAR_SENDS_IN(20, "a");
  EQUAL(sigwaitinfo(&set, NULL), SIGIO);
  AT_CHARACTER(20, 1);
  READS(port, "a");
}
