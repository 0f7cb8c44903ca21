/* Calls tcflush while input waits to be read and output is leaving, and prints what is left of each. */
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

int main(int count, char **args) {
  if (count != 3) return 1;
  int queues = !strcmp(args[2], "TCIFLUSH") ? TCIFLUSH : !strcmp(args[2], "TCOFLUSH") ? TCOFLUSH : TCIOFLUSH;
  int port = open(args[1], O_RDWR | O_NOCTTY), unsent;
  char input[16] = "";
  usleep(10000);
  if (write(port, "abcdefgh", 8) != 8) return 1;
  usleep(2500);
  if (tcflush(port, queues) < 0 || ioctl(port, TIOCOUTQ, &unsent) < 0 || write(port, "XY", 2) != 2) return 1;
  usleep(100000);
  if (read(port, input, sizeof input - 1) < 0) return 1;
  printf("%d unsent, read %s\n", unsent, input);
  return 0;
}
