/* Every way to name the port, or to find it. */
#include "port.h"

#include <glob.h>
#include <libgen.h>
#include <limits.h>
#include <stdarg.h>
#include <sys/sysmacros.h>

static char *folder(void) {
  return dirname(strdup(port_path));
}

static const char *name(void) {
  return strrchr(port_path, '/') + 1;
}

__attribute__((format(printf, 1, 2))) static char *path_of(const char *format, ...) {
  char *path;
  va_list arguments;
  va_start(arguments, format);
  OK(vasprintf(&path, format, arguments));
  va_end(arguments);
  return path;
}

static int open_at(int base, const char *path) {
  return OK(openat(base, path, O_RDWR | O_NOCTTY));
}

static bool is_port(const struct stat *status) {
  struct stat own;
  OK(fstat(port, &own));
  bool same_file = status->st_dev == own.st_dev && status->st_ino == own.st_ino;
  return same_file && S_ISCHR(status->st_mode) && status->st_rdev == own.st_rdev;
}

PORT_CASE(every_stat_shows_one_character_device) {
  struct stat status;
  struct statx extended;
  OK(stat("/dev/null", &status));
  CHECK(!is_port(&status));
  OK(stat(port_path, &status));
  CHECK(is_port(&status));
  OK(lstat(port_path, &status));
  CHECK(is_port(&status));
  OK(statx(port, "", AT_EMPTY_PATH, STATX_BASIC_STATS, &extended));
  CHECK(S_ISCHR(extended.stx_mode));
  EQUAL(makedev(extended.stx_rdev_major, extended.stx_rdev_minor), status.st_rdev);
  OK(access(port_path, R_OK | W_OK));
  FAILS(access(port_path, X_OK), EACCES);
}

PORT_CASE(port_is_no_folder_and_no_link) {
  FAILS(open(port_path, O_RDONLY | O_DIRECTORY), ENOTDIR);
  FAILS(open(path_of("%s/x", port_path), O_RDONLY), ENOTDIR);
  FAILS(open(port_path, O_RDWR | O_CREAT | O_EXCL, 0600), EEXIST);
  FAILS(readlink(port_path, scratch, PATH_MAX), EINVAL);
  CHECK(isatty(OK(open(port_path, O_WRONLY | O_CREAT | O_TRUNC | O_NOCTTY, 0600))));
}

PORT_CASE(realpath_and_ttyname_give_the_path) {
  char path[PATH_MAX];
  CHECK(realpath(port_path, path));
  SAME_TEXT(path, port_path);
  EQUAL(ttyname_r(port, path, sizeof path), 0);
  SAME_TEXT(path, port_path);
}

PORT_CASE(symbolic_links_reach_the_port) {
  char path[PATH_MAX];
  struct stat status;
  OK(symlink(port_path, "first"));
  OK(symlink("first", "second"));
  OK(symlink(folder(), "folder"));
  WRITES(open_at(AT_FDCWD, "second"), "a");
  WRITES(open_at(AT_FDCWD, path_of("folder/%s", name())), "b");
  FAR_HEARS("ab");
  OK(stat("second", &status));
  CHECK(is_port(&status));
  OK(lstat("second", &status));
  CHECK(S_ISLNK(status.st_mode));
  FAILS(open("first", O_RDWR | O_NOFOLLOW), ELOOP);
  CHECK(realpath("second", path));
  SAME_TEXT(path, port_path);
}

PORT_CASE(relative_and_crooked_paths_reach_the_port) {
  WRITES(open_at(OK(open(folder(), O_RDONLY)), name()), "a");
  WRITES(open_at(AT_FDCWD, path_of("/dev/..%s//./%s", folder(), name())), "b");
  OK(chdir(folder()));
  WRITES(open_at(AT_FDCWD, name()), "c");
  FAR_HEARS("abc");
}

PORT_CASE(proc_self_fd_names_and_reopens_the_port) {
  char target[PATH_MAX] = "";
  struct stat status;
  char *link = path_of("/proc/self/fd/%d", port);
  OK(readlink(link, target, sizeof target - 1));
  SAME_TEXT(target, port_path);
  OK(stat(link, &status));
  CHECK(is_port(&status));
  WRITES(open_at(AT_FDCWD, link), "a");
  WRITES(open_at(AT_FDCWD, path_of("/dev/fd/%d", port)), "b");
  FAR_HEARS("ab");
}

PORT_CASE(folder_lists_the_port_once) {
  glob_t found;
  int count = 0;
  EQUAL(glob(path_of("%s/*", folder()), 0, NULL, &found), 0);
  for (size_t index = 0; index < found.gl_pathc; index++) count += strcmp(found.gl_pathv[index], port_path) == 0;
  EQUAL(count, 1);
}

/* tty_register_device_attr in tty_io.c makes the entry in sysfs, which a pty lacks. udev makes the link. */
EMULATED_CASE(port_is_in_sysfs_and_serial_by_id) {
  char path[PATH_MAX];
  struct stat status;
  glob_t found;
  OK(fstat(port, &status));
  char *numbers = path_of("%u:%u\n", major(status.st_rdev), minor(status.st_rdev));
  SAME_TEXT(contents_of(path_of("/sys/class/tty/%s/dev", name())), numbers);
  OK(access(path_of("/sys/class/tty/%s/device", name()), F_OK));
  EQUAL(glob("/sys/class/tty/ttyUSB*", 0, NULL, &found), 0);
  EQUAL(found.gl_pathc, 1);
  EQUAL(glob("/dev/serial/by-id/*", 0, NULL, &found), 0);
  EQUAL(found.gl_pathc, 1);
  CHECK(realpath(found.gl_pathv[0], path));
  SAME_TEXT(path, port_path);
  WRITES(open_at(AT_FDCWD, found.gl_pathv[0]), "a");
  FAR_HEARS("a");
}
