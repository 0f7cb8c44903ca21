#include "process/random-device.h"

#include <elf.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>

#include "core/memory.h"
#include "core/syscalls.h"
#include "core/tracer.h"
#include "core/wait.h"

static const char FUNCTION[] = "_ZNSt13random_device9_M_getvalEv";

struct image {
  const char *bytes;
  size_t size;
};

struct place {
  uint64_t file_offset, from_entry;
};

/* The file is the user's, so nothing in it is trusted. */
static bool copy_from(struct image image, uint64_t offset, void *to, size_t size) {
  if (offset > image.size || size > image.size - offset) return false;
  memcpy(to, image.bytes + offset, size);
  return true;
}

static bool read_section(struct image image, const Elf64_Ehdr *header, unsigned index, Elf64_Shdr *section) {
  return index < header->e_shnum &&
         copy_from(image, header->e_shoff + index * sizeof *section, section, sizeof *section);
}

static bool find_symbol(struct image image, const Elf64_Shdr *table, const Elf64_Shdr *names, Elf64_Sym *symbol) {
  char name[sizeof FUNCTION];
  for (uint64_t at = 0; at < table->sh_size && copy_from(image, table->sh_offset + at, symbol, sizeof *symbol);
       at += sizeof *symbol) {
    if (symbol->st_shndx == SHN_UNDEF || ELF64_ST_TYPE(symbol->st_info) != STT_FUNC) continue;
    if (!copy_from(image, names->sh_offset + symbol->st_name, name, sizeof name)) continue;
    if (memcmp(name, FUNCTION, sizeof name) == 0) return true;
  }
  return false;
}

static bool find_in_image(struct image image, size_t needed, struct place *place) {
  Elf64_Ehdr header;
  Elf64_Shdr table, names, code;
  Elf64_Sym symbol;
  if (!copy_from(image, 0, &header, sizeof header) || memcmp(header.e_ident, ELFMAG, SELFMAG) != 0) return false;
  for (unsigned index = 0; read_section(image, &header, index, &table); index++) {
    if (table.sh_type != SHT_DYNSYM && table.sh_type != SHT_SYMTAB) continue;
    if (!read_section(image, &header, table.sh_link, &names) || !find_symbol(image, &table, &names, &symbol)) continue;
    if (symbol.st_size < needed || !read_section(image, &header, symbol.st_shndx, &code)) continue;
    *place = (struct place){symbol.st_value - code.sh_addr + code.sh_offset, symbol.st_value - header.e_entry};
    return true;
  }
  return false;
}

static bool find_in_file(const char *path, size_t needed, struct place *place) {
  struct stat status;
  int fd = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? open(path, O_RDONLY | O_CLOEXEC) : -1;
  if (fd < 0) return false;
  void *bytes = mmap(NULL, status.st_size, PROT_READ, MAP_PRIVATE, fd, 0);
  close(fd);
  if (bytes == MAP_FAILED) return false;
  bool found = find_in_image((struct image){bytes, status.st_size}, needed, place);
  munmap(bytes, status.st_size);
  return found;
}

void random_device_redirect_in_executable(struct thread *thread, address entry) {
  struct place place;
  size_t size;
  const uint8_t *code = arch_getrandom_function(&size);
  const char *path = SHORT_PATH("/proc/%d/exe", thread->tid);
  if (code && find_in_file(path, size, &place)) memory_write(thread, entry + place.from_entry, code, size);
}

long sys_mmap(struct thread *thread, uint64_t *args) {
  struct place place;
  size_t size;
  const uint8_t *code = arch_getrandom_function(&size);
  uint64_t length = args[1], flags = args[3], offset = args[5];
  if (!code || (flags & (MAP_TYPE | MAP_ANONYMOUS)) != MAP_PRIVATE) return PASS_ON;
  if (!find_in_file(SHORT_PATH("/proc/%d/fd/%d", thread->tid, (int)args[4]), size, &place)) return PASS_ON;
  if (place.file_offset < offset || place.file_offset + size > offset + length) return PASS_ON;
  long at = tracer_call(thread, &thread->call.asked);
  if (at >= 0) memory_write(thread, at + place.file_offset - offset, code, size);
  return at;
}
