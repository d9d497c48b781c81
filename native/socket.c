/* A connection to a local socket. Loading Node's module for that takes longer than the rest of a monitored
 * scan. */
#include "addon.h"
#include <fcntl.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <sys/un.h>
#include <unistd.h>

/* Returns a descriptor on which no call waits longer than `patience` microseconds, or -1. */
napi_value connect_socket(napi_env env, napi_callback_info info) {
  napi_value request = request_of(env, info);
  Array path = array_property(env, request, "path");
  struct timeval patience = {.tv_usec = number_property(env, request, "patience")};
  struct sockaddr_un address = {.sun_family = AF_UNIX};
#ifdef SOCK_CLOEXEC
  int peer = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
#else
  int peer = socket(AF_UNIX, SOCK_STREAM, 0);
  fcntl(peer, F_SETFD, FD_CLOEXEC);
#endif
  if (peer < 0) return number_value(env, -1);
  bool is_connected = path.length < sizeof address.sun_path &&
                      memcpy(address.sun_path, path.data, path.length) &&
                      setsockopt(peer, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience) == 0 &&
                      setsockopt(peer, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience) == 0 &&
                      connect(peer, (struct sockaddr *)&address, sizeof address) == 0;
  if (!is_connected) close(peer);
  return number_value(env, is_connected ? peer : -1);
}
