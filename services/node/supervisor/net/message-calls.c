/* The forms in which a program can send or receive one message. */
#include "core/memory.h"
#include "core/syscalls.h"
#include "net/socket.h"

long sys_sendto(struct thread *thread, uint64_t *args) {
  struct socket *socket;
  struct transfer transfer;
  struct message message = {.transfer = &transfer, .flags = (int)args[3]};
  int error = socket_of(thread, (int)args[0], &socket);
  if (!error && args[4]) error = name_read(thread, args[4], args[5], &message.name);
  transfer_of_buffer(&transfer, (int)args[0], true, args[1], args[2]);
  return error ? error : socket_send(thread, socket, &message);
}

long sys_recvfrom(struct thread *thread, uint64_t *args) {
  struct socket *socket;
  struct transfer transfer;
  struct message message = {.transfer = &transfer, .flags = (int)args[3]};
  int error = socket_of(thread, (int)args[0], &socket);
  if (error) return error;
  transfer_of_buffer(&transfer, (int)args[0], false, args[1], args[2]);
  long size = socket_receive(thread, socket, &message);
  if (size >= 0) error = name_write(thread, args[4], args[5], &message.name);
  return error ? error : size;
}

static long exchange(struct thread *thread, int fd, address at, int flags, bool sends) {
  struct socket *socket;
  struct transfer transfer;
  struct msghdr header;
  int error = socket_of(thread, fd, &socket);
  if (!error) error = READ(thread, at, header);
  if (!error) error = transfer_of_vector(thread, &transfer, fd, sends, (address)header.msg_iov, header.msg_iovlen);
  if (error) return error;
  struct message message = {.transfer = &transfer,
                            .flags = flags,
                            .control = (address)header.msg_control,
                            .control_size = header.msg_controllen};
  if (sends) {
    if (header.msg_name) error = name_read(thread, (address)header.msg_name, header.msg_namelen, &message.name);
    return error ? error : socket_send(thread, socket, &message);
  }
  long size = socket_receive(thread, socket, &message);
  if (size < 0) return size;
  header.msg_flags = message.received_flags;
  header.msg_controllen = message.control_size;
  error = WRITE(thread, at, header);
  if (!error)
    error = name_write(thread, (address)header.msg_name, at + offsetof(struct msghdr, msg_namelen), &message.name);
  return error ? error : size;
}

long sys_sendmsg(struct thread *thread, uint64_t *args) {
  return exchange(thread, (int)args[0], args[1], (int)args[2], true);
}
long sys_recvmsg(struct thread *thread, uint64_t *args) {
  return exchange(thread, (int)args[0], args[1], (int)args[2], false);
}

static long exchange_first(struct thread *thread, const uint64_t *args, bool sends) {
  if ((unsigned)args[2] == 0) return 0;
  long size = exchange(thread, (int)args[0], args[1], (int)args[3] & ~MSG_WAITFORONE, sends);
  if (size < 0) return size;
  return memory_write_int(thread, args[1] + offsetof(struct mmsghdr, msg_len), (int)size) < 0 ? -EFAULT : 1;
}

long sys_sendmmsg(struct thread *thread, uint64_t *args) { return exchange_first(thread, args, true); }
long sys_recvmmsg(struct thread *thread, uint64_t *args) { return exchange_first(thread, args, false); }
