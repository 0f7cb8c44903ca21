/*
 * Listing the folders in which the node sees other entries than the machine has. They are listed in the order of a
 * hash of their names, which is the same on every machine, and keeps a reader's place while entries come and go.
 */
#include <ctype.h>
#include <dirent.h>

#include "core/memory.h"
#include "core/syscalls.h"
#include "core/tracer.h"
#include "core/wait.h"
#include "file/file.h"
#include "file/overlay.h"
#include "file/path.h"
#include "file/proc.h"
#include "tty/tty.h"

/* Every file system lets a folder's offset be set as high as this. */
#define HASH_MASK 0x3fffffff

struct listing {
  struct dirent *entries;
  size_t count, capacity;
};

/* The offset of an entry is where the next read begins, so it is never 0. */
static off_t offset_of(const char *name) { return 1 + (text_hash(name) & HASH_MASK); }

static void add(struct listing *listing, const struct dirent *entry, const char *name) {
  if (listing->count == listing->capacity) {
    listing->capacity = 2 * listing->capacity + 64;
    listing->entries = reallocate(listing->entries, listing->capacity * sizeof *entry);
  }
  struct dirent *own = memset(&listing->entries[listing->count++], 0, sizeof *own);
  own->d_ino = entry->d_ino;
  own->d_type = entry->d_type;
  own->d_off = offset_of(name);
  own->d_reclen = roundup(offsetof(struct dirent, d_name) + strlen(name) + 1, 8);
  strcpy(own->d_name, name);
}

static bool is_dots(const char *name) { return strcmp(name, ".") == 0 || strcmp(name, "..") == 0; }

/* Adds the entries of a real folder that belong to the overlay, or those that do not. */
static void add_from(struct listing *listing, const char *real, const char *seen, bool of_overlay) {
  char path[PATH_MAX], id[16];
  DIR *folder = opendir(real);
  for (struct dirent *entry; folder && (entry = readdir(folder));) {
    text_format(path, sizeof path, "%s/%s", seen[1] ? seen : "", entry->d_name);
    if (overlay_covers(is_dots(entry->d_name) ? seen : path) != of_overlay) continue;
    if (strcmp(path, tty_path()) == 0) entry->d_type = DT_CHR;
    if (!proc_lists_ids(seen) || !isdigit(entry->d_name[0])) {
      add(listing, entry, entry->d_name);
    } else if (thread_find(atoi(entry->d_name)) || process_find(atoi(entry->d_name))) {
      text_format(id, sizeof id, "%d", id_of(atoi(entry->d_name)));
      add(listing, entry, id);
    }
  }
  if (folder) closedir(folder);
}

static int compare(const void *left, const void *right) {
  const struct dirent *a = left, *b = right;
  return a->d_off != b->d_off ? (a->d_off > b->d_off) - (a->d_off < b->d_off) : strcmp(a->d_name, b->d_name);
}

/* Entries whose names have the same hash are returned together, since no later read could begin between them. */
static long copy_out(struct thread *thread, const struct listing *listing, off_t *offset, address to, size_t room) {
  size_t size = 0, whole = 0;
  const off_t start = *offset;
  for (size_t index = 0; index < listing->count; index++) {
    const struct dirent *entry = &listing->entries[index];
    if (entry->d_off <= start) continue;
    if (size + entry->d_reclen > room) return whole > 0 ? (long)whole : -EINVAL;
    if (memory_write(thread, to + size, entry, entry->d_reclen) < 0) return -EFAULT;
    size += entry->d_reclen;
    if (index + 1 < listing->count && entry[1].d_off == entry->d_off) continue;
    whole = size;
    *offset = entry->d_off;
  }
  return (long)whole;
}

long sys_getdents64(struct thread *thread, uint64_t *args) {
  char placed[PATH_MAX];
  struct path path;
  struct stat status;
  int fd = (int)args[0];
  if (fd < 0 || file_stat(thread, fd, &status) < 0 || !S_ISDIR(status.st_mode)) return PASS_ON;
  if (path_resolve(thread, fd, ".", true, &path) < 0) return PASS_ON;
  overlay_place(path.seen, placed);
  if (!proc_lists_ids(path.seen) && access(placed, F_OK) < 0) return PASS_ON;
  off_t offset = tracer_call(thread, SYSCALL(SYS_lseek, fd, 0, SEEK_CUR));
  if (offset < 0) return offset;
  struct listing listing = {0};
  if (!overlay_covers(path.seen)) add_from(&listing, path.real, path.seen, false);
  add_from(&listing, placed, path.seen, true);
  if (listing.count > 0) qsort(listing.entries, listing.count, sizeof *listing.entries, compare);
  long size = copy_out(thread, &listing, &offset, args[1], (unsigned)args[2]);
  free(listing.entries);
  if (size > 0) tracer_call(thread, SYSCALL(SYS_lseek, fd, offset, SEEK_SET));
  return size;
}
