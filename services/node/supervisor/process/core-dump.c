#include "process/core-dump.h"

#include <elf.h>
#include <ftw.h>
#include <stdio.h>

#include "file/overlay.h"

/* As in ../../linux/core-dumps.ts. The overlay does not cover it, so the program cannot see it. */
#define CORE_DUMPS_PATH "/core-dumps"

#define OPEN_FOLDERS 16

/* A dump's name depends on the machine's core_pattern, so we recognise it by its contents. */
static bool is_core_dump(const char *path) {
  Elf64_Ehdr header;
  return read_file(path, &header, sizeof header) == sizeof header && memcmp(header.e_ident, ELFMAG, SELFMAG) == 0 &&
         header.e_type == ET_CORE;
}

static int set_aside(const char *path, const struct stat *status, int kind, struct FTW *where) {
  char folder[PATH_MAX], to[PATH_MAX];
  if (kind != FTW_F || !S_ISREG(status->st_mode) || !is_core_dump(path)) return 0;
  overlay_place(CORE_DUMPS_PATH, folder);
  mkdir(folder, S_IRWXU);
  if (text_format(to, sizeof to, "%s/%s", folder, path + where->base)) rename(path, to);
  return 0;
}

void core_dumps_set_aside(void) {
  const char *const folders[] = {DISK_PATH, TEMPORARY_PATH};
  char real[PATH_MAX];
  for (size_t index = 0; index < COUNT(folders); index++) {
    overlay_place(folders[index], real);
    nftw(real, set_aside, OPEN_FOLDERS, FTW_PHYS | FTW_MOUNT);
  }
}
