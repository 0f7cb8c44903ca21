/* Usage: faulty BUG. Has that bug after a second, or none. */
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

int main(int count, char **words) {
  char bytes[8] __attribute__((aligned(8))) = "";
  char *volatile on_stack = bytes, *volatile on_heap = calloc(1, 4), *volatile freed = on_heap;
  volatile int sum = INT_MAX;
  const char *bug = words[1];
  sleep(1);
  if (strcmp(bug, "leak") != 0) free(on_heap);
  if (strcmp(bug, "freed") == 0) sum = *freed;
  if (strcmp(bug, "stack") == 0) sum = on_stack[8];
  if (strcmp(bug, "misaligned") == 0) sum = count + *(int *)(on_stack + 1);
  if (strcmp(bug, "overflow") == 0) sum += count;
  if (strcmp(bug, "crash") == 0) {
    /* So that a core dump is more than a disk holds. */
    on_heap = memset(malloc(20 << 20), 1, 20 << 20);
    *(volatile int *)8 = sum;
  }
  on_heap = freed = NULL;
  puts("done");
}
