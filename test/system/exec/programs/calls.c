/*
 * Tests of the preloaded library, from inside: each case makes the calls that serial programs do, and checks what
 * they give and how long they take. A character is 1 ms. The far end sends "abc" at 100 ms and "d\r\xff" at 500 ms.
 */
#include <errno.h>
#include <fcntl.h>
#include <linux/serial.h>
#include <poll.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/random.h>
#include <sys/select.h>
#include <sys/stat.h>
#include <sys/time.h>
#include <sys/timerfd.h>
#include <sys/uio.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>

#define DEVICE "/dev/ttyUSB0"

#define CHECK(condition) ((condition) ? (void)0 : (printf("line %d: %s\n", __LINE__, #condition), exit(1)))
#define FAILS(call, error) CHECK((call) == -1 && errno == (error))
#define AT(ms) (distance(now_ms(), ms) < 0.2 ? (void)0 : (printf("line %d: at %.3f ms\n", __LINE__, now_ms()), exit(1)))

static double start_ms;
static int fd;
static char got[5000];
static volatile int alarms;

static double distance(double a, double b) { return a < b ? b - a : a - b; }

static double now_ms(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec * 1e3 + time.tv_nsec / 1e6 - start_ms;
}

static void configure(int vmin, int vtime, tcflag_t input, tcflag_t output, tcflag_t local) {
  struct termios settings;
  CHECK(tcgetattr(fd, &settings) == 0);
  settings.c_cc[VMIN] = vmin, settings.c_cc[VTIME] = vtime;
  settings.c_iflag = input, settings.c_oflag = output, settings.c_lflag = local;
  CHECK(tcsetattr(fd, TCSANOW, &settings) == 0);
}

static int reads(const char *expected) {
  memset(got, 0, sizeof got);
  return read(fd, got, 100) == (ssize_t)strlen(expected) && !strcmp(got, expected);
}

static void count_alarm(int number) { alarms += number == SIGALRM; }

static void on_alarm(int flags) { sigaction(SIGALRM, &(struct sigaction){.sa_handler = count_alarm, .sa_flags = flags}, NULL); }

static void sleeps(void) {
  usleep(1500), AT(1.5);
  nanosleep(&(struct timespec){0, 2500000}, NULL), AT(4);
  sleep(1), AT(1004);
  poll(NULL, 0, 6), AT(1010);
  select(0, NULL, NULL, NULL, &(struct timeval){0, 10000}), AT(1020);
  struct timespec time;
  clock_gettime(CLOCK_REALTIME, &time), time.tv_sec++;
  clock_nanosleep(CLOCK_REALTIME, TIMER_ABSTIME, &time, NULL), AT(2020);
  sem_t never;
  sem_init(&never, 0, 0), time.tv_sec++;
  FAILS(sem_timedwait(&never, &time), ETIMEDOUT), AT(3020);
  FAILS(nanosleep(&(struct timespec){0, -1}, NULL), EINVAL);
}

static void calendar(void) {
  struct timeval time_of_day;
  sleep(2);
  gettimeofday(&time_of_day, NULL);
  CHECK(time(NULL) == 1577836802 && time_of_day.tv_sec == 1577836802);
  CHECK(clock() / 1000 == 2000);
}

static void busy_loops(void) {
  while (now_ms() < 50) continue;
  CHECK(now_ms() < 51.5);
  fcntl(fd, F_SETFL, O_NONBLOCK);
  while (read(fd, got, 1) < 0) CHECK(errno == EAGAIN);
  CHECK(got[0] == 'a' && now_ms() < 103.5);
  for (int waiting = 0; waiting < 5;) ioctl(fd, FIONREAD, &waiting);
  CHECK(now_ms() > 503 && now_ms() < 506);
}

static void one_at_a_time(void) {
  CHECK(reads("a")), AT(101);
  CHECK(reads("b")), AT(102);
  usleep(500000);
  CHECK(reads("cd\r\xff"));
}

static void vmin_and_vtime(void) {
  configure(0, 0, 0, 0, 0), CHECK(reads("")), AT(0);
  configure(2, 0, 0, 0, 0), CHECK(reads("ab")), AT(102);
  configure(9, 1, 0, 0, 0), CHECK(reads("c")), AT(203);
  configure(0, 2, 0, 0, 0), CHECK(reads("")), AT(403);
  CHECK(reads("d")), AT(501);
}

static void cooked(void) {
  configure(1, 0, ICRNL, OPOST | ONLCR, ICANON);
  CHECK(reads("abcd\n")), AT(502);
  CHECK(write(fd, "x\n", 2) == 2 && tcdrain(fd) == 0), AT(505);
}

static void selects(void) {
  fd_set set;
  struct timeval left = {0, 40000};
  FD_ZERO(&set);
  FD_SET(fd, &set);
  CHECK(select(fd + 1, &set, NULL, NULL, &left) == 0 && !FD_ISSET(fd, &set)), AT(40);
  FD_SET(fd, &set), left = (struct timeval){0, 100000};
  CHECK(select(fd + 1, &set, NULL, NULL, &left) == 1 && FD_ISSET(fd, &set)), AT(101);
  CHECK(left.tv_usec / 1000 == 38 || left.tv_usec / 1000 == 39);
  usleep(10000), CHECK(reads("abc"));
  CHECK(pselect(fd + 1, &set, NULL, NULL, NULL, NULL) == 1), AT(501);
}

static void polls(void) {
  int own[2];
  CHECK(pipe(own) == 0);
  struct pollfd fds[] = {{dup(fd), POLLIN, 0}, {own[0], POLLIN, 0}};
  CHECK(poll(fds, 2, 40) == 0), AT(40);
  CHECK(poll(fds, 2, -1) == 1 && fds[0].revents == POLLIN), AT(101);
  usleep(10000), CHECK(tcflush(fd, TCIFLUSH) == 0);
  CHECK(ppoll(fds, 2, &(struct timespec){1, 0}, NULL) == 1), AT(501);
}

static void epolls(void) {
  int set = epoll_create1(0), timer = timerfd_create(CLOCK_MONOTONIC, 0);
  struct epoll_event event = {EPOLLIN | EPOLLET, {.fd = fd}};
  CHECK(epoll_ctl(set, EPOLL_CTL_ADD, fd, &event) == 0);
  CHECK(epoll_ctl(set, EPOLL_CTL_ADD, timer, &(struct epoll_event){EPOLLIN, {.fd = timer}}) == 0);
  CHECK(epoll_wait(set, &event, 1, 40) == 0), AT(40);
  for (int ms = 101; ms <= 103; ms++) CHECK(epoll_wait(set, &event, 1, -1) == 1 && event.data.fd == fd), AT(ms);
  timerfd_settime(timer, 0, &(struct itimerspec){{0, 10000000}, {0, 7000000}}, NULL);
  CHECK(epoll_wait(set, &event, 1, -1) == 1 && event.data.fd == timer), AT(110);
  unsigned long long expiries;
  usleep(25000);
  CHECK(read(timer, &expiries, 8) == 8 && expiries == 3);
  CHECK(read(timer, &expiries, 8) == 8 && expiries == 1), AT(140);
}

static void signals(void) {
  on_alarm(0), ualarm(20000, 0);
  FAILS(read(fd, got, 1), EINTR), AT(20);
  on_alarm(SA_RESTART), ualarm(20000, 0);
  CHECK(reads("a") && alarms == 2), AT(101);
  alarm(1);
  CHECK(sleep(5) >= 3 && alarms == 3), AT(1101);
  timer_t timer;
  timer_create(CLOCK_MONOTONIC, NULL, &timer);
  timer_settime(timer, 0, &(struct itimerspec){{0, 5000000}, {0, 5000000}}, NULL);
  pause(), pause(), AT(1111);
  sigset_t set;
  int number;
  sigemptyset(&set), sigaddset(&set, SIGALRM), sigprocmask(SIG_BLOCK, &set, NULL);
  CHECK(sigwait(&set, &number) == 0 && number == SIGALRM && alarms == 5), AT(1116);
  CHECK(kill(getpid(), 0) == 0);
}

static void writes(void) {
  int unsent, status;
  CHECK(writev(fd, (struct iovec[]){{"he", 2}, {"llo", 3}}, 2) == 5), AT(0);
  CHECK(ioctl(fd, TIOCOUTQ, &unsent) == 0 && unsent == 5);
  CHECK(tcdrain(fd) == 0), AT(5);
  CHECK(ioctl(fd, TIOCSERGETLSR, &status) == 0 && status == TIOCSER_TEMT);
  fcntl(fd, F_SETFL, O_NONBLOCK);
  CHECK(write(fd, got, 5000) == 4095);
  FAILS(write(fd, got, 1), EAGAIN);
  fcntl(fd, F_SETFL, 0);
  CHECK(write(fd, got, 1) == 1), AT(4100);
}

static void streams(void) {
  FILE *stream = fopen(DEVICE, "r+");
  CHECK(stream && isatty(fileno(stream)));
  fprintf(stream, "%d\n", 42);
  CHECK(tcdrain(fileno(stream)) == 0), AT(3);
  CHECK(fgets(got, 5, stream) && !strcmp(got, "abcd")), AT(501);
}

static void lines_and_locks(void) {
  int lines = TIOCM_RTS, second = open(DEVICE, O_RDWR);
  CHECK(ioctl(fd, TIOCMBIC, &lines) == 0 && ioctl(fd, TIOCMGET, &lines) == 0);
  CHECK((lines & (TIOCM_RTS | TIOCM_DTR | TIOCM_CD)) == (TIOCM_DTR | TIOCM_CD));
  struct serial_rs485 mode = {.flags = SER_RS485_ENABLED, .delay_rts_before_send = 7}, back;
  CHECK(ioctl(fd, TIOCSRS485, &mode) == 0 && ioctl(fd, TIOCGRS485, &back) == 0 && back.flags == mode.flags);
  CHECK(write(fd, "x", 1) == 1 && tcdrain(fd) == 0), AT(8);
  CHECK(flock(fd, LOCK_EX | LOCK_NB) == 0);
  FAILS(flock(second, LOCK_EX | LOCK_NB), EWOULDBLOCK);
  close(fd);
  CHECK(flock(second, LOCK_EX | LOCK_NB) == 0 && ioctl(second, TIOCEXCL) == 0);
  FAILS(open(DEVICE, O_RDWR), EBUSY);
  struct stat status;
  CHECK(stat(DEVICE, &status) == 0 && S_ISCHR(status.st_mode) && fstat(second, &status) == 0 && S_ISCHR(status.st_mode));
  CHECK(access(DEVICE, R_OK | W_OK) == 0 && !strcmp(ttyname(second), DEVICE));
}

static void closed_port_hears_nothing(void) {
  close(fd), usleep(200000);
  fd = open(DEVICE, O_RDONLY);
  CHECK(reads("d"));
  FAILS(write(fd, "x", 1), EBADF);
}

/* The adapter is out from 50 to 300 ms. */
static void unplugged(void) {
  struct pollfd watched = {fd, POLLIN, 0};
  CHECK(poll(&watched, 1, -1) == 1 && (watched.revents & POLLHUP)), AT(50);
  CHECK(read(fd, got, 1) == 0);
  FAILS(write(fd, "x", 1), EIO), FAILS(tcdrain(fd), EIO), FAILS(open(DEVICE, O_RDWR), ENOENT), FAILS(access(DEVICE, F_OK), ENOENT);
  usleep(300000);
  FAILS(write(fd, "x", 1), EIO);
  fd = open(DEVICE, O_RDWR);
  CHECK(reads("d"));
}

/* The first character has a bit flipped, on a bus with even parity. */
static void parity_error(void) {
  configure(5, 0, INPCK | PARMRK, 0, 0);
  CHECK(read(fd, got, 5) == 5 && !memcmp(got, "\xff\0`bc", 5));
  configure(4, 0, INPCK | PARMRK, 0, 0), CHECK(reads("d\r\xff\xff"));
}

static void parity_ignored(void) { configure(2, 0, INPCK | IGNPAR, 0, 0), CHECK(reads("bc")); }

static void randomness(void) {
  unsigned values[3];
  FILE *stream = fopen("/dev/urandom", "r");
  CHECK(getrandom(values, 4, 0) == 4 && read(open("/dev/random", O_RDONLY), values + 1, 4) == 4 && fread(values + 2, 4, 1, stream) == 1);
  printf("%x %x %x %d\n", values[0], values[1], values[2], getpid());
}

static void *nothing(void *argument) { return argument; }

static void threads(void) { pthread_create(&(pthread_t){0}, NULL, nothing, NULL); }
static void forks(void) { CHECK(fork() >= 0); }
static void spins(void) { while (!alarms) continue; }
static void floods(void) { for (memset(got, 'x', 4000);;) puts(got); }
static void deadlocks(void) { pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER; pthread_mutex_lock(&lock), pthread_mutex_lock(&lock); }
static void spins_on_damage(void) { while (read(fd, got, 1) == 1 && got[0] != '`') continue; spins(); }
static void crashes(void) { fputs("last words", stderr), raise(SIGSEGV); }
static void opens_another(void) { FAILS(open("/dev/ttyS7", O_RDWR), ENOENT); }
static void idles(void) { puts("started"), pause(); }

int main(int argc, char **argv) {
#define CASE(name) {#name, name}
  static const struct { const char *name; void (*run)(void); } CASES[] = {
      CASE(sleeps), CASE(calendar), CASE(busy_loops), CASE(one_at_a_time), CASE(vmin_and_vtime), CASE(cooked),
      CASE(selects), CASE(polls), CASE(epolls), CASE(signals), CASE(writes), CASE(streams), CASE(lines_and_locks),
      CASE(closed_port_hears_nothing), CASE(unplugged), CASE(parity_error), CASE(parity_ignored), CASE(randomness),
      CASE(threads), CASE(forks), CASE(spins), CASE(floods), CASE(deadlocks), CASE(spins_on_damage), CASE(crashes),
      CASE(opens_another), CASE(idles)};
  start_ms = now_ms();
  fd = open(DEVICE, O_RDWR | O_NOCTTY);
  CHECK(fd >= 0 && argc >= 2);
  for (size_t index = 0; index < sizeof CASES / sizeof *CASES; index++) {
    if (strcmp(argv[1], CASES[index].name) == 0) return CASES[index].run(), 0;
  }
  return 2;
}
