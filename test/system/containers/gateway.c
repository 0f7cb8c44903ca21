/* A child process carries requests from loopback TCP to the device. Two threads of its parent each ask once a second. */
#include <arpa/inet.h>
#include <err.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdio.h>
#include <termios.h>
#include <unistd.h>

enum { PORT = 5020, REPLY_BYTES = 9, QUIET_US = 10000 };

/* Slave 17, read two holding registers from 0. */
static const unsigned char REQUEST[] = {17, 3, 0, 0, 0, 2, 0xc6, 0x9b};

static struct sockaddr_in address = {.sin_family = AF_INET};

static void read_all(int fd, unsigned char *bytes, size_t size) {
  for (size_t done = 0; done < size;) {
    ssize_t count = read(fd, bytes + done, size - done);
    if (count <= 0) err(1, "read");
    done += count;
  }
}

static void write_all(int fd, const unsigned char *bytes, size_t size) {
  if (write(fd, bytes, size) != (ssize_t)size) err(1, "write");
}

static void serve(int listener, const char *path) {
  int device = open(path, O_RDWR | O_NOCTTY);
  struct termios settings;
  if (device < 0 || tcgetattr(device, &settings) < 0) err(1, "%s", path);
  settings.c_lflag = settings.c_iflag = settings.c_oflag = 0;
  settings.c_cc[VMIN] = 1;
  if (tcsetattr(device, TCSANOW, &settings) < 0) err(1, "tcsetattr");
  for (;;) {
    unsigned char request[sizeof REQUEST], reply[REPLY_BYTES];
    int client = accept(listener, NULL, NULL);
    if (client < 0) err(1, "accept");
    read_all(client, request, sizeof request);
    write_all(device, request, sizeof request);
    read_all(device, reply, sizeof reply);
    write_all(client, reply, sizeof reply);
    close(client);
    usleep(QUIET_US);
  }
}

static void *ask(void *name) {
  for (;;) {
    unsigned char reply[REPLY_BYTES];
    int gateway = socket(AF_INET, SOCK_STREAM, 0);
    if (connect(gateway, (struct sockaddr *)&address, sizeof address) < 0) err(1, "connect");
    write_all(gateway, REQUEST, sizeof REQUEST);
    read_all(gateway, reply, sizeof reply);
    close(gateway);
    dprintf(STDOUT_FILENO, "%s read %d and %d\n", (char *)name, reply[3] << 8 | reply[4], reply[5] << 8 | reply[6]);
    sleep(1);
  }
  return NULL;
}

int main(int argc, char **argv) {
  if (argc != 2) errx(2, "usage: gateway DEVICE");
  address.sin_port = htons(PORT);
  address.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
  int listener = socket(AF_INET, SOCK_STREAM, 0);
  if (bind(listener, (struct sockaddr *)&address, sizeof address) < 0 || listen(listener, 2) < 0) err(1, "listen");

  pid_t child = fork();
  if (child < 0) err(1, "fork");
  if (child == 0) serve(listener, argv[1]);

  pthread_t second;
  if (pthread_create(&second, NULL, ask, "second") != 0) errx(1, "cannot start a thread");
  ask("first");
}
