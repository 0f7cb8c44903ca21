/* The serial port and its far end. port.h says how they work. */
#include "port.h"

#include <sys/prctl.h>

/* Virtual time is free, so cues lie far enough apart for whatever a case does between them. */
#define CUE_INTERVAL_MS 10000
#define KEY_INTERVAL_MS 50

extern const struct cue *__start_cues[];
extern const struct cue *__stop_cues[];

int port = -1;
const char *port_path;

static int master = -1;
static bool accounts_for_output;

int open_port(int flags) {
  return OK(open(port_path, flags | O_NOCTTY));
}

struct termios settings_of(int fd) {
  struct termios settings;
  OK(tcgetattr(fd, &settings));
  return settings;
}

void set_modes(tcflag_t input, tcflag_t output, tcflag_t local) {
  struct termios settings = settings_of(port);
  settings.c_iflag = input;
  settings.c_oflag = output;
  settings.c_lflag = local;
  OK(tcsetattr(port, TCSANOW, &settings));
}

void set_character(int index, cc_t value) {
  struct termios settings = settings_of(port);
  settings.c_cc[index] = value;
  OK(tcsetattr(port, TCSANOW, &settings));
}

void set_timing(int vmin, int vtime) {
  set_character(VMIN, vmin);
  set_character(VTIME, vtime);
}

void open_pty(void) {
  master = OK(posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC));
  OK(unlockpt(master));
  port_path = strdup(ptsname(master));
  struct termios settings = settings_of(master);
  cfmakeraw(&settings);
  OK(tcsetattr(master, TCSANOW, &settings));
}

void start_session(void) {
  /* The leader of a process group cannot start one, so a child takes over. */
  pid_t child = OK(fork());
  if (child > 0) {
    close(master);
    close(port);
    REAP(child);
    _exit(0);
  }
  if (!emulated) OK(prctl(PR_SET_PDEATHSIG, SIGKILL));
  OK(setsid());
}

/* On a pty */

/* A worker in the kernel feeds a pty's input. A poll that finds too little to read waits for that worker. */
static void settle(void) {
  struct termios settings = settings_of(master);
  struct termios demanding = settings;
  demanding.c_cc[VMIN] = 255;
  demanding.c_cc[VTIME] = 0;
  OK(tcsetattr(master, TCSANOW, &demanding));
  OK(TEMP_FAILURE_RETRY(poll(&(struct pollfd){port, POLLIN, 0}, 1, 0)));
  OK(tcsetattr(master, TCSANOW, &settings));
}

struct plan {
  const struct cue *cue;
  int delay_ms;
};

static void *carry_out(void *argument) {
  struct plan plan = *(struct plan *)argument;
  free(argument);
  sleep_ms(plan.delay_ms);
  if (!plan.cue) {
    while (read(master, scratch, sizeof scratch) > 0) continue;
  } else if (plan.cue->action == HANG_UP) {
    OK(close(master));
  } else {
    EQUAL(write(master, plan.cue->bytes, plan.cue->size), plan.cue->size);
  }
  return NULL;
}

/* The thread blocks every signal, so that they go to the case. */
static void carry_out_later(const struct cue *cue, int delay_ms) {
  struct plan *plan = malloc(sizeof *plan);
  sigset_t all;
  sigset_t before;
  *plan = (struct plan){cue, delay_ms};
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &before);
  pthread_detach(start_thread(carry_out, plan));
  pthread_sigmask(SIG_SETMASK, &before, NULL);
}

void far_discards_in(int ms) {
  if (!emulated) carry_out_later(NULL, ms);
}

static void hear(const struct cue *cue) {
  char heard[256];
  int size = 0;
  while (size < cue->size && poll(&(struct pollfd){master, POLLIN, 0}, 1, 10000) == 1) {
    size += OK(read(master, heard + size, cue->size - size));
  }
  check_bytes(cue->file, cue->line, heard, size, cue->bytes, cue->size);
  accounts_for_output = true;
}

void check_nothing_more_heard(void) {
  if (accounts_for_output && (events_of(master) & POLLIN)) READS(master, "");
}

static void play_on_pty(const struct cue *cue, int delay_ms) {
  if (cue->action == HEAR) return hear(cue);
  start_watch();
  if (delay_ms != AND_WAIT) return carry_out_later(cue, delay_ms);
  int step = cue->action == TYPE ? 1 : cue->size;
  for (int sent = 0; sent < cue->size; sent += step) {
    EQUAL(write(master, cue->bytes + sent, step), step);
    settle();
  }
  start_watch();
}

/* On the bus */

/* The linker keeps no order, so a cue's place in its case follows from its line. */
static int time_of(const struct cue *cue) {
  int place = 1;
  for (const struct cue **other = __start_cues; other < __stop_cues; other++) {
    place += strcmp((*other)->function, cue->function) == 0 && (*other)->line < cue->line;
  }
  return place * CUE_INTERVAL_MS;
}

static void play_on_bus(const struct cue *cue, int delay_ms) {
  if (cue->action == HEAR) return sleep_ms(cue->size + 1);
  int length_ms = cue->size * (cue->action == TYPE ? KEY_INTERVAL_MS : 1) + 1;
  struct timespec end = MS(time_of(cue) + (delay_ms == AND_WAIT ? length_ms : -delay_ms));
  end.tv_sec += CALENDAR_START;
  if (clock_ms(CLOCK_REALTIME) > CALENDAR_START * 1e3 + time_of(cue)) fail(cue->file, cue->line, "late for this cue");
  while (clock_nanosleep(CLOCK_REALTIME, TIMER_ABSTIME, &end, NULL) == EINTR) continue;
  start_watch();
}

void play(const struct cue *cue, int delay_ms) {
  (emulated ? play_on_bus : play_on_pty)(cue, delay_ms);
}

void print_cues(const char *name) {
  static const char *const ACTIONS[] = {
      [SEND] = "send", [TYPE] = "send", [SEND_DAMAGED] = "send-damaged", [HANG_UP] = "hang-up", [HEAR] = "hear"};
  const char *separator = "";
  for (const struct cue **entry = __start_cues; entry < __stop_cues; entry++) {
    const struct cue *cue = *entry;
    if (strcmp(cue->function + strlen("case_"), name) != 0) continue;
    int pieces = cue->action == TYPE ? cue->size : 1;
    for (int piece = 0; piece < pieces; piece++) {
      int ms = time_of(cue) + piece * KEY_INTERVAL_MS;
      printf("%s{\"ms\":%d,\"action\":\"%s\",\"bytes\":\"", separator, ms, ACTIONS[cue->action]);
      for (int index = 0; index < cue->size / pieces; index++) printf("%02x", (unsigned char)cue->bytes[piece + index]);
      printf("\"}");
      separator = ",";
    }
  }
}
