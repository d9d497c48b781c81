/* Local sockets. */
#include "addon.h"
#include <fcntl.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <sys/un.h>
#include <unistd.h>

/*
 * Returns a descriptor on which no call waits longer than `patience` microseconds, or -1. Loading Node's
 * module for this takes longer than a monitored scan.
 */
napi_value connect_socket(Request *request) {
  Array path = bytes_field(request, "path", 1);
  struct timeval patience = {.tv_usec = number_field(request, "patience")};
  if (request->is_refused) return NULL;
  struct sockaddr_un address = {.sun_family = AF_UNIX};
  if (path.length >= sizeof address.sun_path) return number_value(request->env, -1);
  memcpy(address.sun_path, path.data, path.length);
#ifdef SOCK_CLOEXEC
  int peer = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
#else
  int peer = socket(AF_UNIX, SOCK_STREAM, 0);
  fcntl(peer, F_SETFD, FD_CLOEXEC);
#endif
  if (peer < 0) return number_value(request->env, -1);
  bool is_connected = setsockopt(peer, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience) == 0 &&
                      setsockopt(peer, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience) == 0 &&
                      connect(peer, (struct sockaddr *)&address, sizeof address) == 0;
  if (!is_connected) close(peer);
  return number_value(request->env, is_connected ? peer : -1);
}

#ifdef __linux__
/* The process at the other end. 0 if it is another user's, or has no number in our namespace. */
napi_value find_peer(Request *request) {
  int connection = (int)number_field(request, "descriptor");
  if (request->is_refused) return NULL;
  struct ucred peer;
  socklen_t size = sizeof peer;
  bool is_ours = getsockopt(connection, SOL_SOCKET, SO_PEERCRED, &peer, &size) == 0 && peer.uid == geteuid();
  return number_value(request->env, is_ours ? peer.pid : 0);
}
#endif
