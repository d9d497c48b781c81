#include "client.h"
#include <arpa/inet.h>
#include <errno.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

/* A server at work says so five times as often. */
enum { LONGEST_SILENCE_MS = 500 };
enum { FRAME_HEADER = 5, FIRST_ROOM = 16 << 10, LARGEST_REPLY = 64 << 20, LONGEST_REASON = 200 };

const char NOT_RUNNING[] = "no server was running";
const char SILENT[] = "the server did not answer in time";
static const char BROKEN[] = "the server's answer broke off";

Reason connect_to_server(const Place *place, int *connection, pid_t *server) {
  /* This leads to the very folder that was checked, and fits however long its path is. */
  struct sockaddr_un address = {.sun_family = AF_UNIX};
  snprintf(address.sun_path, sizeof address.sun_path, "/proc/self/fd/%d/%s.sock", place->folder, place->stem);
  *connection = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
  if (*connection < 0 || connect(*connection, (struct sockaddr *)&address, sizeof address) != 0)
    return errno == ENOENT || errno == ECONNREFUSED ? NOT_RUNNING : "the server cannot be reached";
  struct ucred peer;
  socklen_t size = sizeof peer;
  if (getsockopt(*connection, SOL_SOCKET, SO_PEERCRED, &peer, &size) != 0 || peer.uid != geteuid())
    return "the socket is another user's";
  *server = peer.pid;
  return NULL;
}

static bool becomes_ready(int connection, short event) {
  struct pollfd wanted = {.fd = connection, .events = event};
  return poll(&wanted, 1, LONGEST_SILENCE_MS) != 0;
}

static size_t count_of(char **fields) {
  size_t count = 0;
  while (fields[count]) count++;
  return count;
}

/* NULL if there is no memory for it. */
static char *make_request(char *cwd, char **arguments, size_t *length) {
  char columns[16] = "", count[24];
  struct winsize window = {0};
  if (isatty(STDOUT_FILENO)) {
    ioctl(STDOUT_FILENO, TIOCGWINSZ, &window);
    snprintf(columns, sizeof columns, "%u", window.ws_col);
  }
  snprintf(count, sizeof count, "%zu", count_of(arguments));
  char *first[] = {"run", cwd, columns, count, NULL};
  char **lists[] = {first, arguments, environ, NULL};
  size_t size = 0;
  for (char ***list = lists; *list; list++)
    for (char **field = *list; *field; field++) size += strlen(*field) + 1;
  uint32_t header = htonl((uint32_t)size);
  *length = sizeof header + size;
  char *request = malloc(*length);
  if (!request) return NULL;
  char *at = mempcpy(request, &header, sizeof header);
  for (char ***list = lists; *list; list++)
    for (char **field = *list; *field; field++) at = stpcpy(at, *field) + 1;
  return request;
}

static Reason send_request(int connection, char **arguments) {
  char cwd[PATH_MAX];
  size_t length;
  char *request = getcwd(cwd, sizeof cwd) && *cwd == '/' ? make_request(cwd, arguments, &length) : NULL;
  if (!request) return "the current directory cannot be named";
  Reason reason = NULL;
  for (size_t sent = 0; sent < length && !reason;) {
    ssize_t count = send(connection, request + sent, length - sent, MSG_NOSIGNAL);
    if (count >= 0) sent += (size_t)count;
    /* A server that has stopped reading may have said why. */
    else if (errno != EAGAIN) break;
    else if (!becomes_ready(connection, POLLOUT)) reason = SILENT;
  }
  free(request);
  return reason;
}

bool next_frame(const Reply *reply, size_t *at, Frame *frame) {
  uint32_t length;
  if (reply->length - *at < FRAME_HEADER) return false;
  const uint8_t *start = reply->bytes + *at;
  memcpy(&length, start + 1, sizeof length);
  *frame = (Frame){.kind = *start, .bytes = start + FRAME_HEADER, .length = ntohl(length)};
  if (reply->length - *at - FRAME_HEADER < frame->length) return false;
  *at += FRAME_HEADER + frame->length;
  return true;
}

/* The reason goes into a line of JSON. */
static Reason reason_in(const Frame *frame) {
  static char reason[LONGEST_REASON + 1];
  for (size_t at = 0; at < frame->length && at < LONGEST_REASON; at++) {
    uint8_t byte = frame->bytes[at];
    reason[at] = byte < ' ' || byte > '~' || byte == '"' || byte == '\\' ? '?' : (char)byte;
  }
  return reason;
}

/* With it, the ordinary command can tell the server what a filter has made of a file. */
static void pass_on_ticket(const Frame *frame) {
  char *ticket = strndup((const char *)frame->bytes, frame->length);
  if (ticket) setenv("TSGIT_SERVER_TICKET", ticket, true);
  free(ticket);
}

/* All of it is read before any is printed. So a slow reader holds nothing in the server, and a server that
 * dies half-way has done no harm. */
static Reason receive_reply(int connection, Reply *reply) {
  for (size_t room = 0, at = 0;;) {
    if (reply->length == room) {
      room = room == 0 ? FIRST_ROOM : room * 2;
      uint8_t *larger = room <= LARGEST_REPLY ? realloc(reply->bytes, room) : NULL;
      if (!larger) return "the answer is too large";
      reply->bytes = larger;
    }
    if (!becomes_ready(connection, POLLIN)) return SILENT;
    ssize_t count = read(connection, reply->bytes + reply->length, room - reply->length);
    if (count < 0 && errno == EAGAIN) continue;
    if (count <= 0) return BROKEN;
    reply->length += (size_t)count;
    for (Frame frame; next_frame(reply, &at, &frame);) {
      if (frame.kind == DECLINED) return reason_in(&frame);
      if (frame.kind == EXIT_CODE) return frame.length == 1 ? NULL : BROKEN;
      if (frame.kind == TICKET) pass_on_ticket(&frame);
      else if (frame.kind != WORKING && frame.kind != OUTPUT && frame.kind != MESSAGES) return BROKEN;
    }
  }
}

Reason ask_server(int connection, char **arguments, Reply *reply) {
  Reason reason = send_request(connection, arguments);
  return reason ? reason : receive_reply(connection, reply);
}
