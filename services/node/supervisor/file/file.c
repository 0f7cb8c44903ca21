#include "file/file.h"

#include <dirent.h>
#include <fcntl.h>

struct file *files;

void file_add(struct file *file, const struct file_type *type, const struct stat *status) {
  *file = (struct file){.next = files, .type = type, .device = status->st_dev, .inode = status->st_ino};
  files = file;
}

int file_stat(const struct thread *thread, int fd, struct stat *status) {
  return stat(SHORT_PATH("/proc/%d/fd/%d", thread->tid, fd), status) < 0 ? -EBADF : 0;
}

struct file *file_with(const struct stat *status) {
  FOR_EACH_FILE (file) {
    if (file->inode == status->st_ino && file->device == status->st_dev) return file;
  }
  return NULL;
}

struct file *file_of(const struct thread *thread, int fd) {
  struct stat status;
  return file_stat(thread, fd, &status) < 0 ? NULL : file_with(&status);
}

int file_of_type(const struct thread *thread, int fd, const struct file_type *type, int if_other, struct file **file) {
  struct stat status;
  if (file_stat(thread, fd, &status) < 0) return -EBADF;
  *file = file_with(&status);
  return *file && (*file)->type == type ? 0 : if_other;
}

static void mark_held_by(const struct thread *thread) {
  struct stat status;
  DIR *descriptors = opendir(SHORT_PATH("/proc/%d/fd", thread->tid));
  if (!descriptors) return;
  for (struct dirent *entry; (entry = readdir(descriptors));) {
    struct file *file = fstatat(dirfd(descriptors), entry->d_name, &status, 0) == 0 ? file_with(&status) : NULL;
    if (file) file->held = true;
  }
  closedir(descriptors);
}

void files_mark_held(const struct process *left_out) {
  FOR_EACH_FILE (file) file->held = file->in_flight > 0;
  FOR_EACH_PROCESS (process) {
    struct thread *any = threads;
    while (any && (any->ended || any->process != process)) any = any->next;
    if (any && process != left_out) mark_held_by(any);
  }
}

void files_release_closed(void) {
  bool any = false;
  FOR_EACH_FILE (file) any |= file->type->release != NULL;
  if (!any) return;
  files_mark_held(NULL);
  for (struct file **link = &files, *file; (file = *link);) {
    if (file->held || !file->type->release) {
      link = &file->next;
      continue;
    }
    *link = file->next;
    file->type->release(file);
    free(file);
  }
}
