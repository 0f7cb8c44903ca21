/* How a program learns of the loopback interface. */
#include "sockets.h"

#include <ifaddrs.h>
#include <net/if.h>
#include <netdb.h>

CASE(getifaddrs_lists_the_loopback_address) {
  struct ifaddrs *list;
  int found = 0;
  OK(getifaddrs(&list));
  for (struct ifaddrs *each = list; each; each = each->ifa_next) {
    if (emulated) SAME_TEXT(each->ifa_name, "lo");
    if (!each->ifa_addr || each->ifa_addr->sa_family != AF_INET) continue;
    if (((struct sockaddr_in *)each->ifa_addr)->sin_addr.s_addr != htonl(INADDR_LOOPBACK)) continue;
    EQUAL(((struct sockaddr_in *)each->ifa_netmask)->sin_addr.s_addr, htonl(IN_CLASSA_NET));
    EQUAL(each->ifa_flags & (IFF_UP | IFF_LOOPBACK), IFF_UP | IFF_LOOPBACK);
    found++;
  }
  EQUAL(found, 1);
}

CASE(interface_requests_know_lo_by_name_and_index) {
  char name[IF_NAMESIZE];
  struct ifreq entry = {.ifr_name = "lo"};
  EQUAL(if_nametoindex("lo"), 1);
  SAME_TEXT(if_indextoname(1, name), "lo");
  SAME_TEXT(if_nameindex()->if_name, "lo");
  int fd = OK(socket(AF_INET, SOCK_DGRAM, 0));
  OK(ioctl(fd, SIOCGIFADDR, &entry));
  SAME_TEXT(host_of((struct address){.any = entry.ifr_addr}), "127.0.0.1");
  FAILS(ioctl(fd, SIOCGIFFLAGS, &(struct ifreq){.ifr_name = "none9"}), ENODEV);
}

/* Natively this depends on the machine's other interfaces. */
EMULATED_CASE(localhost_is_found_with_ai_addrconfig) {
  struct addrinfo *found;
  struct addrinfo hints = {.ai_flags = AI_ADDRCONFIG, .ai_family = AF_INET};
  EQUAL(getaddrinfo("localhost", "502", &hints, &found), 0);
  SAME_TEXT(host_of((struct address){.any = *found->ai_addr}), "127.0.0.1");
}
