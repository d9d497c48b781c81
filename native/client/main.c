#include "client.h"
#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

enum { NOT_FOUND = 127, FATAL = 128 };

/* `tsgit server start` runs this program under this name, with the path of Node as its argument. */
static const char STARTER[] = "tsgit-server-starter";

static bool is_switched_on(const char *variable, bool if_unset) {
  const char *value = getenv(variable);
  if (!value || !*value) return if_unset;
  return strcmp(value, "0") && strcasecmp(value, "false") && strcasecmp(value, "no") &&
         strcasecmp(value, "off");
}

/* Asking for the server's status must not start one. A path that passes for this only costs time. */
static bool is_about_server(char **arguments) {
  static const char *const FOLLOWERS[] = {"path", "start", "status", "stop", "--json", NULL};
  if (*arguments && !strcmp(*arguments, "server")) return true;
  for (; arguments[0] && arguments[1]; arguments++)
    for (const char *const *word = FOLLOWERS; *word; word++)
      if (!strcmp(arguments[0], "server") && !strcmp(arguments[1], *word)) return true;
  return false;
}

/* Returns the error number, or 0. */
static int write_fully(int descriptor, const void *bytes, size_t length) {
  for (size_t written = 0; written < length;) {
    ssize_t count = write(descriptor, (const char *)bytes + written, length - written);
    if (count >= 0) written += (size_t)count;
    /* Another program has left the descriptor non-blocking. */
    else if (errno == EAGAIN) poll(&(struct pollfd){.fd = descriptor, .events = POLLOUT}, 1, -1);
    else return errno;
  }
  return 0;
}

/* As the ordinary command does. */
static int fail_to_write(int error) {
  if (error == EPIPE) {
    signal(SIGPIPE, SIG_DFL);
    raise(SIGPIPE);
    return FATAL + SIGPIPE;
  }
  fprintf(stderr, "fatal: write failure on standard output: %s\n", strerror(error));
  return FATAL;
}

static int print_reply(const Reply *reply) {
  Frame frame;
  for (size_t at = 0; next_frame(reply, &at, &frame) && frame.kind != EXIT_CODE;) {
    /* Nothing can be done about a message that cannot be delivered. */
    if (frame.kind == MESSAGES) write_fully(STDERR_FILENO, frame.bytes, frame.length);
    int error = frame.kind == OUTPUT ? write_fully(STDOUT_FILENO, frame.bytes, frame.length) : 0;
    if (error) return fail_to_write(error);
  }
  return *frame.bytes;
}

static Reason get_reply(char **arguments, Reply *reply) {
  if (!is_switched_on("TSGIT_SERVER", true)) return "TSGIT_SERVER turns the server off";
  if (is_about_server(arguments)) return "this command is not served";
  Place place;
  int connection = -1;
  pid_t server = 0;
  Reason reason = open_place(&place);
  if (!reason) reason = connect_to_server(&place, &connection, &server);
  if (!reason) reason = ask_server(connection, arguments, reply);
  if (reason == NOT_RUNNING) start_server(&place, "node", false);
  if (reason == SILENT) kill_server_if_frozen(connection, server);
  return reason;
}

static int become_ordinary_command(int count, char **arguments) {
  char script[PATH_MAX];
  if (!find_package_file(script, "bin/tsgit.cjs")) {
    fputs("tsgit: the client cannot find its package; take its folder off the PATH\n", stderr);
    return NOT_FOUND;
  }
  char **command = calloc((size_t)count + 3, sizeof *command);
  if (command) {
    command[0] = "node";
    command[1] = script;
    memcpy(command + 2, arguments, (size_t)count * sizeof *command);
    execvp("node", command);
  }
  fprintf(stderr, "tsgit: cannot run node: %s\n", strerror(errno));
  free(command);
  return NOT_FOUND;
}

int main(int argc, char **argv) {
  if (argc == 0) return FATAL;
  if (argc == 2 && !strcmp(argv[0], STARTER)) {
    Place place;
    Reason reason = open_place(&place);
    if (!reason) reason = shed_inheritance(true);
    if (reason) fputs(reason, stderr);
    else start_server(&place, argv[1], true);
    return reason ? FATAL : 0;
  }
  /* Node ignores these too. A write that fails says so by its result. */
  signal(SIGPIPE, SIG_IGN);
  signal(SIGXFSZ, SIG_IGN);
  Reply reply = {0};
  Reason reason = get_reply(argv + 1, &reply);
  if (is_switched_on("TSGIT_TRACE", false)) {
    if (reason) fprintf(stderr, "{\"served\":false,\"reason\":\"%s\"}\n", reason);
    else fputs("{\"served\":true}\n", stderr);
  }
  int code = reason ? become_ordinary_command(argc - 1, argv + 1) : print_reply(&reply);
  free(reply.bytes);
  return code;
}
