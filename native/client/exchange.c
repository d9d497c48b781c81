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
#include <time.h>
#include <unistd.h>

/* A server at work says so five times as often. */
enum { LONGEST_SILENCE_MS = 500 };
/* For the whole exchange, however busy the server says it is. Git itself seldom needs much longer. */
enum { LONGEST_WAIT_AS_GIT_MS = 250 };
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

typedef struct {
  int connection;
  Role role;
  int64_t began_at;
} Exchange;

static int64_t milliseconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

static bool becomes_ready(const Exchange *exchange, short event) {
  int64_t patience = LONGEST_SILENCE_MS;
  if (exchange->role == AS_GIT) patience = exchange->began_at + LONGEST_WAIT_AS_GIT_MS - milliseconds();
  struct pollfd wanted = {.fd = exchange->connection, .events = event};
  return poll(&wanted, 1, patience > 0 ? (int)patience : 0) != 0;
}

static size_t count_of(char **fields) {
  size_t count = 0;
  while (fields[count]) count++;
  return count;
}

/* NULL if there is no memory for it. */
static char *make_request(Role role, char *cwd, char **arguments, size_t *length) {
  char columns[16] = "", count[24];
  struct winsize window = {0};
  if (isatty(STDOUT_FILENO)) {
    ioctl(STDOUT_FILENO, TIOCGWINSZ, &window);
    snprintf(columns, sizeof columns, "%u", window.ws_col);
  }
  snprintf(count, sizeof count, "%zu", count_of(arguments));
  char *first[] = {role == AS_GIT ? "git" : "run", cwd, columns, count, NULL};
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

static Reason send_request(const Exchange *exchange, char **arguments) {
  char cwd[PATH_MAX];
  size_t length;
  char *request =
      getcwd(cwd, sizeof cwd) && *cwd == '/' ? make_request(exchange->role, cwd, arguments, &length) : NULL;
  if (!request) return "the current directory cannot be named";
  Reason reason = NULL;
  for (size_t sent = 0; sent < length && !reason;) {
    ssize_t count = send(exchange->connection, request + sent, length - sent, MSG_NOSIGNAL);
    if (count >= 0) sent += (size_t)count;
    /* A server that has stopped reading may have said why. */
    else if (errno != EAGAIN) break;
    else if (!becomes_ready(exchange, POLLOUT)) reason = SILENT;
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
static Reason receive_reply(const Exchange *exchange, Reply *reply) {
  for (size_t room = 0, at = 0;;) {
    if (reply->length == room) {
      room = room == 0 ? FIRST_ROOM : room * 2;
      uint8_t *larger = room <= LARGEST_REPLY ? realloc(reply->bytes, room) : NULL;
      if (!larger) return "the answer is too large";
      reply->bytes = larger;
    }
    if (!becomes_ready(exchange, POLLIN)) return SILENT;
    ssize_t count = read(exchange->connection, reply->bytes + reply->length, room - reply->length);
    if (count < 0 && errno == EAGAIN) continue;
    if (count <= 0) return BROKEN;
    reply->length += (size_t)count;
    for (Frame frame; next_frame(reply, &at, &frame);) {
      if (frame.kind == DECLINED) return reason_in(&frame);
      if (frame.kind == EXIT_CODE) return frame.length == 1 ? NULL : BROKEN;
      if (frame.kind == TICKET) {
        if (exchange->role == AS_TSGIT) pass_on_ticket(&frame);
      } else if (frame.kind != WORKING && frame.kind != OUTPUT && frame.kind != MESSAGES) return BROKEN;
    }
  }
}

Reason ask_server(int connection, Role role, char **arguments, Reply *reply) {
  Exchange exchange = {connection, role, milliseconds()};
  Reason reason = send_request(&exchange, arguments);
  return reason ? reason : receive_reply(&exchange, reply);
}
