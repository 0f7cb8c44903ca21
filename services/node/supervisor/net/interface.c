#include "net/interface.h"

#include <linux/rtnetlink.h>
#include <net/if.h>
#include <net/if_arp.h>
#include <sys/ioctl.h>

#include "core/host.h"
#include "core/memory.h"
#include "net/datagram.h"

#define NAME "lo"
#define INDEX 1
#define FLAGS (IFF_UP | IFF_LOOPBACK | IFF_RUNNING)
#define MTU 65536
#define HARDWARE_ADDRESS_SIZE 6

/*
 * The second address is the one that Debian gives to a machine's own name. With only 127.0.0.1, the C library would
 * decide that the node has no IPv4, and fail any getaddrinfo with AI_ADDRCONFIG, even for localhost.
 */
static const struct {
  uint8_t family, prefix, bytes[16];
} ADDRESSES[] = {{AF_INET, 8, {127, 0, 0, 1}}, {AF_INET, 8, {127, 0, 1, 1}}, {AF_INET6, 128, {[15] = 1}}};

struct reply {
  struct nlmsghdr header;
  char body[128];
};

struct name netlink_name(uint32_t port) {
  struct name name = {.size = sizeof(struct sockaddr_nl)};
  memcpy(&name, &(struct sockaddr_nl){.nl_family = AF_NETLINK, .nl_pid = port}, name.size);
  return name;
}

static void append(struct reply *reply, const void *bytes, size_t size) {
  memcpy((char *)reply + reply->header.nlmsg_len, bytes, size);
  reply->header.nlmsg_len += NLMSG_ALIGN(size);
}

static void add_attribute(struct reply *reply, int type, const void *value, size_t size) {
  append(reply, &(struct rtattr){RTA_LENGTH(size), type}, sizeof(struct rtattr));
  append(reply, value, size);
}

static struct reply reply_to(const struct socket *socket, const struct nlmsghdr *request, int type) {
  return (struct reply){
      .header = {NLMSG_HDRLEN, type, type == NLMSG_ERROR ? 0 : NLM_F_MULTI, request->nlmsg_seq, socket->serial}};
}

static void deliver(struct socket *socket, const struct reply *reply) {
  struct name kernel = netlink_name(0);
  datagram_deliver(socket, &kernel, reply, reply->header.nlmsg_len);
}

static void list_link(struct socket *socket, const struct nlmsghdr *request) {
  struct reply reply = reply_to(socket, request, RTM_NEWLINK);
  append(&reply, &(struct ifinfomsg){.ifi_type = ARPHRD_LOOPBACK, .ifi_index = INDEX, .ifi_flags = FLAGS},
         sizeof(struct ifinfomsg));
  add_attribute(&reply, IFLA_IFNAME, NAME, sizeof NAME);
  add_attribute(&reply, IFLA_MTU, &(uint32_t){MTU}, sizeof(uint32_t));
  add_attribute(&reply, IFLA_ADDRESS, (uint8_t[HARDWARE_ADDRESS_SIZE]){0}, HARDWARE_ADDRESS_SIZE);
  deliver(socket, &reply);
}

static void list_addresses(struct socket *socket, const struct nlmsghdr *request, int wanted_family) {
  for (size_t index = 0; index < COUNT(ADDRESSES); index++) {
    int family = ADDRESSES[index].family;
    struct ifaddrmsg about = {family, ADDRESSES[index].prefix, IFA_F_PERMANENT, RT_SCOPE_HOST, INDEX};
    struct reply reply = reply_to(socket, request, RTM_NEWADDR);
    if (wanted_family != AF_UNSPEC && wanted_family != family) continue;
    append(&reply, &about, sizeof about);
    add_attribute(&reply, IFA_ADDRESS, ADDRESSES[index].bytes, family == AF_INET ? 4 : 16);
    if (family == AF_INET) add_attribute(&reply, IFA_LOCAL, ADDRESSES[index].bytes, 4);
    if (family == AF_INET) add_attribute(&reply, IFA_LABEL, NAME, sizeof NAME);
    deliver(socket, &reply);
  }
}

/* Only links and addresses are listed. Any other list, such as that of routes, is empty. */
long netlink_send(struct thread *thread, struct socket *socket, const struct message *message) {
  struct {
    struct nlmsghdr header;
    uint8_t family;
  } request = {0};
  if (transfer_gather(thread, message->transfer, &request, MIN(sizeof request, message->transfer->size)) < 0)
    return -EFAULT;
  const struct nlmsghdr *header = &request.header;
  bool asks_list = (header->nlmsg_flags & NLM_F_DUMP) == NLM_F_DUMP;
  if (asks_list && header->nlmsg_type == RTM_GETLINK) list_link(socket, header);
  if (asks_list && header->nlmsg_type == RTM_GETADDR) list_addresses(socket, header, request.family);
  if (!asks_list) host_warn("the program asks netlink for more than a list, which is not supported, so that failed");
  struct reply last = reply_to(socket, header, asks_list ? NLMSG_DONE : NLMSG_ERROR);
  append(&last, &(struct nlmsgerr){-EOPNOTSUPP * !asks_list, *header},
         asks_list ? sizeof(int) : sizeof(struct nlmsgerr));
  deliver(socket, &last);
  return (long)message->transfer->size;
}

static void set_address(struct ifreq *entry, in_addr_t host) {
  memcpy(&entry->ifr_addr, &(struct sockaddr_in){.sin_family = AF_INET, .sin_addr = {htonl(host)}},
         sizeof entry->ifr_addr);
}

static long list_interfaces(struct thread *thread, address at) {
  struct ifconf list;
  struct ifreq entry = {.ifr_name = NAME};
  if (READ(thread, at, list) < 0) return -EFAULT;
  set_address(&entry, INADDR_LOOPBACK);
  list.ifc_len = !list.ifc_req || list.ifc_len >= (int)sizeof entry ? sizeof entry : 0;
  if (list.ifc_req && memory_write(thread, (address)list.ifc_req, &entry, list.ifc_len) < 0) return -EFAULT;
  return WRITE(thread, at, list);
}

long interface_ioctl(struct thread *thread, unsigned request, address argument) {
  struct ifreq entry;
  if (request == SIOCGIFCONF) return list_interfaces(thread, argument);
  if (READ(thread, argument, entry) < 0) return -EFAULT;
  bool is_ours = request == SIOCGIFNAME ? entry.ifr_ifindex == INDEX : strncmp(entry.ifr_name, NAME, sizeof NAME) == 0;
  switch (request) {
    case SIOCGIFNAME: strcpy(entry.ifr_name, NAME); break;
    case SIOCGIFINDEX: entry.ifr_ifindex = INDEX; break;
    case SIOCGIFFLAGS: entry.ifr_flags = FLAGS; break;
    case SIOCGIFMTU: entry.ifr_mtu = MTU; break;
    case SIOCGIFTXQLEN: entry.ifr_qlen = 0; break;
    case SIOCGIFHWADDR: entry.ifr_hwaddr = (struct sockaddr){.sa_family = ARPHRD_LOOPBACK}; break;
    case SIOCGIFADDR: set_address(&entry, INADDR_LOOPBACK); break;
    case SIOCGIFBRDADDR: set_address(&entry, INADDR_ANY); break;
    case SIOCGIFNETMASK: set_address(&entry, IN_CLASSA_NET); break;
    default:
      host_warn("the program made ioctl %#x on a socket, which is not supported, so it failed", request);
      return -EOPNOTSUPP;
  }
  return is_ours ? WRITE(thread, argument, entry) : -ENODEV;
}
