#include "tty/node.h"

#include <fcntl.h>
#include <fnmatch.h>
#include <libgen.h>
#include <sys/sysmacros.h>

#include "file/overlay.h"
#include "time/clock.h"
#include "tty/tty.h"

#define USB_SERIAL_MAJOR 188
#define NUMBERS "188:0"
#define ADAPTER "/sys/devices/multidrop/usb1/1-1"
#define INTERFACE ADAPTER "/1-1:1.0"
#define BY_ID "/dev/serial/by-id/usb-Multidrop_Emulated_serial_port_0001-if00-port0"

/* The vendor and product are the pair that pid.codes keeps for tests. */
static const char *const ATTRIBUTES[][2] = {
    {ADAPTER "/busnum", "1\n"},
    {ADAPTER "/devnum", "2\n"},
    {ADAPTER "/idVendor", "1209\n"},
    {ADAPTER "/idProduct", "0001\n"},
    {ADAPTER "/manufacturer", "Multidrop\n"},
    {ADAPTER "/product", "Emulated serial port\n"},
    {ADAPTER "/serial", "0001\n"},
    {ADAPTER "/bNumInterfaces", " 1\n"},
    {INTERFACE "/bInterfaceNumber", "00\n"},
};

static const char *const SERIAL_PORTS[] = {"/dev/tty[A-Za-z]*", "/dev/serial[0-9]*", "/dev/serial/*/?*",
                                           "/dev/rfcomm*"};

/*
 * `named` is the device's path in the scenario, and `path` is the device itself. They differ if the scenario names a
 * path in /dev/serial, which udev would have made a link.
 */
static char named[PATH_MAX], path[PATH_MAX];
static struct stat identity;
static bool is_plugged_in;

const char *tty_path(void) { return path; }
bool node_is_plugged_in(void) { return is_plugged_in; }

void node_create(const char *device, const char *cwd) {
  char whole[PATH_MAX], folder[PATH_MAX], resolved[PATH_MAX];
  text_format(whole, sizeof whole, "%s%s%s", device[0] == '/' ? "" : cwd, device[0] == '/' ? "" : "/", device);
  const char *above = dirname(strcpy(folder, whole));
  if (!overlay_covers(above) && realpath(above, resolved)) above = resolved;
  text_format(named, sizeof named, "%s/%s", above[1] ? above : "", basename(whole));
  strcpy(path, is_within(named, "/dev/serial") ? "/dev/ttyUSB0" : named);
  overlay_claim(path);
  node_plug_in();
}

static const char *name(void) { return strrchr(path, '/') + 1; }

static const char *in_folder(const char *folder, const char *entry) {
  static char text[PATH_MAX];
  text_format(text, sizeof text, "%s/%s", folder, entry);
  return text;
}

static void add_to_sysfs(void) {
  char port[PATH_MAX], tty[PATH_MAX], text[PATH_MAX];
  text_format(port, sizeof port, INTERFACE "/%s", name());
  text_format(tty, sizeof tty, "%s/tty/%s", port, name());
  for (size_t index = 0; index < COUNT(ATTRIBUTES); index++)
    overlay_add_file(ATTRIBUTES[index][0], ATTRIBUTES[index][1]);
  overlay_add_link(in_folder("/sys/bus/usb-serial/devices", name()), port);
  overlay_add_link(in_folder(port, "subsystem"), "/sys/bus/usb-serial");
  overlay_add_file(in_folder(tty, "dev"), NUMBERS "\n");
  overlay_add_link(in_folder(tty, "subsystem"), "/sys/class/tty");
  text_format(text, sizeof text, "MAJOR=%d\nMINOR=0\nDEVNAME=%s\n", USB_SERIAL_MAJOR, name());
  overlay_add_file(in_folder(tty, "uevent"), text);
  text_format(text, sizeof text, "../../../%s", name());
  overlay_add_link(in_folder(tty, "device"), text);
  text_format(text, sizeof text, "../..%s", tty + strlen("/sys"));
  overlay_add_link(in_folder("/sys/class/tty", name()), text);
  overlay_add_link("/sys/dev/char/" NUMBERS, text);
}

void node_plug_in(void) {
  char real[PATH_MAX], target[PATH_MAX];
  overlay_add_file(path, "");
  overlay_place(path, real);
  if (chmod(real, 0666) < 0 || stat(real, &identity) < 0) host_fail("cannot write %s: %m", real);
  text_format(target, sizeof target, "../..%s", path + (is_within(path, "/dev") ? strlen("/dev") : 0));
  if (strcmp(named, path) != 0) overlay_add_link(named, path);
  if (!is_within(named, "/dev/serial/by-id")) overlay_add_link(BY_ID, is_within(path, "/dev") ? target : path);
  add_to_sysfs();
  is_plugged_in = true;
}

void node_unplug(void) {
  overlay_remove(path);
  overlay_remove("/dev/serial");
  overlay_remove("/sys/devices/multidrop");
  overlay_remove("/sys/dev/char/" NUMBERS);
  overlay_remove(in_folder("/sys/class/tty", name()));
  overlay_remove(in_folder("/sys/bus/usb-serial/devices", name()));
  is_plugged_in = false;
}

int node_open_placeholder(void) {
  char real[PATH_MAX];
  overlay_place(path, real);
  return open(real, O_RDWR | O_CLOEXEC);
}

bool tty_is_node(const struct stat *status) {
  return is_plugged_in && status->st_ino == identity.st_ino && status->st_dev == identity.st_dev;
}

void tty_describe_node(struct stat *status) {
  *status = identity;
  status->st_mode = S_IFCHR | 0666;
  status->st_rdev = makedev(USB_SERIAL_MAJOR, 0);
}

bool tty_note_missing_port(struct thread *thread, const char *seen) {
  static bool has_warned;
  bool is_own = strcmp(seen, path) == 0 || strcmp(seen, named) == 0 || strcmp(seen, BY_ID) == 0, is_port = is_own;
  for (size_t index = 0; index < COUNT(SERIAL_PORTS); index++) is_port |= fnmatch(SERIAL_PORTS[index], seen, 0) == 0;
  if (!is_port) return false;
  /* The call takes time, since the program may be looping until the device is plugged in. */
  clock_charge(thread, 1);
  if (is_own || has_warned) return true;
  host_warn("the program opens %s, but its device is %s; set `device` to that path", seen, named);
  has_warned = true;
  return true;
}
