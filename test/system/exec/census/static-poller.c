/* Reads two registers. It is linked statically, so nothing can be loaded into it. */
#include "rtu.h"

#include <stdio.h>

int main(int count, char **words) {
  int values[MOST_REGISTERS];
  if (count != 2) return 2;
  int port = open_port(words[1]);
  if (port < 0 || !read_registers(port, 2, values)) return 1;
  printf("read %d %d\n", values[0], values[1]);
  return 0;
}
