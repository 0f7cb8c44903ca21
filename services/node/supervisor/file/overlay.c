#include "file/overlay.h"

#include <fcntl.h>
#include <fnmatch.h>
#include <ftw.h>
#include <stdio.h>
#include <sys/stat.h>

#include "core/host.h"
#include "file/times.h"

#define OPEN_FOLDERS 16

/* The paths that are redirected into the node's folder, each with all that lies below it. */
static const char *const COVERED[] = {
    DISK_PATH,
    TEMPORARY_PATH,
    /* The machine's serial ports. */
    "/dev/tty[A-Za-z]*",
    "/dev/serial*",
    "/dev/rfcomm*",
    "/sys/class/tty",
    "/sys/dev/char/188:*",
    "/sys/bus/usb-serial",
    "/sys/devices/multidrop",
    /* The lists of the machine's processors. */
    "/sys/devices/system/cpu/online",
    "/sys/devices/system/cpu/possible",
    "/sys/devices/system/cpu/present",
    /* Files that are named after a port or a process id. Parallel runs would choose the same names. */
    "/run/lock",
    "/var/lock",
    "/tmp/hsperfdata_*",
    /* Daemons that the C library would ask. */
    "/etc/resolv.conf",
    "/dev/log",
    "/dev/console", /* Where syslog turns without a daemon. */
    "/run/nscd",
    "/run/systemd/userdb",
};

static char root[PATH_MAX], **claimed;
static size_t claimed_count;

void overlay_claim(const char *path) {
  if (overlay_covers(path)) return;
  claimed = reallocate(claimed, (claimed_count + 1) * sizeof *claimed);
  claimed[claimed_count++] = strcpy(allocate(strlen(path) + 1), path);
}

/* A path in /dev/shm is redirected unless it already exists on the machine, since a user may keep files there. */
static bool is_own_shared_memory(const char *path) {
  char first[PATH_MAX];
  const size_t start = strlen("/dev/shm/");
  if (strncmp(path, "/dev/shm/", start) != 0) return false;
  text_format(first, sizeof first, "%.*s", (int)(start + strcspn(path + start, "/")), path);
  return access(first, F_OK) < 0;
}

bool overlay_covers(const char *path) {
  if (is_own_shared_memory(path)) return true;
  for (size_t index = 0; index < claimed_count; index++) {
    if (is_within(path, claimed[index])) return true;
  }
  for (size_t index = 0; index < COUNT(COVERED); index++) {
    if (path[1] == COVERED[index][1] && fnmatch(COVERED[index], path, FNM_PATHNAME | FNM_LEADING_DIR) == 0) return true;
  }
  return false;
}

void overlay_place(const char *path, char real[PATH_MAX]) { text_format(real, PATH_MAX, "%s%s", root, path); }

bool overlay_locate(const char *path, char real[PATH_MAX]) {
  bool covered = overlay_covers(path);
  text_format(real, PATH_MAX, "%s%s", covered ? root : "", path);
  return covered;
}

const char *overlay_unplace(const char *real) {
  size_t length = strlen(root);
  return is_within(real, root) && real[length] ? real + length : real;
}

static void make_folders_above(const char *path, char real[PATH_MAX]) {
  overlay_place(path, real);
  for (char *slash = real + strlen(root); (slash = strchr(slash + 1, '/'));) {
    *slash = '\0';
    mkdir(real, 0755);
    *slash = '/';
  }
}

/* The file is replaced and not rewritten, so that whoever has the old one open can finish reading it. */
void overlay_add_file(const char *path, const char *text) {
  char real[PATH_MAX];
  make_folders_above(path, real);
  unlink(real);
  int fd = open(real, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0644);
  if (fd < 0 || write(fd, text, strlen(text)) < 0) host_fail("cannot write %s: %m", real);
  close(fd);
}

void overlay_add_link(const char *path, const char *target) {
  char real[PATH_MAX];
  make_folders_above(path, real);
  if (symlink(target, real) < 0 && errno != EEXIST) host_fail("cannot write %s: %m", real);
}

int overlay_add_socket(const char *path, struct stat *status) {
  char real[PATH_MAX];
  overlay_claim(path);
  make_folders_above(path, real);
  return mknod(real, S_IFSOCK | 0755, 0) < 0 || stat(real, status) < 0 ? -errno : 0;
}

static void add_shared_folder(const char *path) {
  char real[PATH_MAX];
  make_folders_above(path, real);
  mkdir(real, 0);
  chmod(real, 01777);
}

static int unlock(const char *path, const struct stat *status, int kind, struct FTW *where) {
  (void)where;
  if ((kind == FTW_D || kind == FTW_DNR) && (status->st_mode & S_IRWXU) != S_IRWXU) chmod(path, S_IRWXU);
  return 0;
}

static int remove_one(const char *path, const struct stat *status, int kind, struct FTW *where) {
  (void)status, (void)kind, (void)where;
  remove(path);
  return 0;
}

/* The program may have left folders that it cannot write to itself. */
void overlay_remove(const char *path) {
  char real[PATH_MAX];
  overlay_place(path, real);
  nftw(real, unlock, OPEN_FOLDERS, FTW_PHYS | FTW_MOUNT);
  nftw(real, remove_one, OPEN_FOLDERS, FTW_PHYS | FTW_MOUNT | FTW_DEPTH);
}

static void remove_all(void) { overlay_remove(""); }

void overlay_create(const char *folder) {
  struct stat status;
  if (!realpath(folder, root) || stat(root, &status) < 0) host_fail("cannot open %s: %m", folder);
  atexit(remove_all);
  times_begin(&status.st_mtim);
  /* A program that is started as root may give up its rights. */
  if (geteuid() == 0) chmod(root, 0711);
  add_shared_folder("/dev/shm");
  add_shared_folder("/run/lock");
  add_shared_folder("/tmp");
  add_shared_folder(TEMPORARY_PATH);
  add_shared_folder("/sys/class/tty");
  /* This address is reserved for documentation, so a name look-up fails in the same way on every machine. */
  overlay_add_file("/etc/resolv.conf", "nameserver 192.0.2.53\n");
  overlay_add_link("/var/lock", "../run/lock");
  overlay_add_file("/sys/devices/system/cpu/online", "0\n");
  overlay_add_file("/sys/devices/system/cpu/possible", "0\n");
  overlay_add_file("/sys/devices/system/cpu/present", "0\n");
}
