#include "client.h"
#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/auxv.h>
#include <unistd.h>

/* `tsgit server start` runs this program under this name, with the path of Node as its argument. */
static const char STARTER[] = "tsgit-server-starter";
static const char NOT_SERVED[] = "this command is not served";

static bool is_switched_on(const char *variable, bool if_unset) {
  const char *value = getenv(variable);
  if (!value || !*value) return if_unset;
  return strcmp(value, "0") && strcasecmp(value, "false") && strcasecmp(value, "no") &&
         strcasecmp(value, "off");
}

static const char *last_name(const char *path) {
  const char *slash = strrchr(path, '/');
  return slash ? slash + 1 : path;
}

static bool is_among(const char *word, const char *const *words) {
  while (*words && strcmp(word, *words)) words++;
  return *words != NULL;
}

/* Asking for the server's status must not start one. A path that passes for this only costs time. */
static bool is_about_server(char **arguments) {
  static const char *const FOLLOWERS[] = {"path", "start", "status", "stop", "--json", "--git", NULL};
  if (*arguments && !strcmp(*arguments, "server")) return true;
  for (; arguments[0] && arguments[1]; arguments++)
    if (!strcmp(arguments[0], "server") && is_among(arguments[1], FOLLOWERS)) return true;
  return false;
}

/* This only spares git's other commands the trip to the server, which reads the command line for itself. */
static bool is_for_server(char **argv) {
  static const char *const COMMANDS[] = {"status", "diff", "diff-files", "diff-index", "ls-files", NULL};
  static const char *const WITH_VALUE[] = {"-C", "-c", "--git-dir", "--work-tree", NULL};
  /* Under a name such as git-log, git takes its command from the name. */
  if (!strncmp(last_name(*argv), "git-", strlen("git-"))) return false;
  for (argv++; *argv && **argv == '-'; argv++)
    if (is_among(*argv, WITH_VALUE) && argv[1]) argv++;
  return *argv && is_among(*argv, COMMANDS);
}

/* Returns how much was written. If that is not all, errno says why. */
static size_t write_fully(int descriptor, const void *bytes, size_t length) {
  size_t written = 0;
  while (written < length) {
    ssize_t count = write(descriptor, (const char *)bytes + written, length - written);
    if (count >= 0) written += (size_t)count;
    /* Another program has left the descriptor non-blocking. */
    else if (errno == EAGAIN) poll(&(struct pollfd){.fd = descriptor, .events = POLLOUT}, 1, -1);
    else break;
  }
  return written;
}

/* As git and the ordinary command do. A closed pipe kills them, whatever the caller has set for SIGPIPE. */
static int fail_to_write(int error) {
  if (error == EPIPE) {
    sigset_t none;
    sigemptyset(&none);
    signal(SIGPIPE, SIG_DFL);
    sigprocmask(SIG_SETMASK, &none, NULL);
    raise(SIGPIPE);
    return FATAL + SIGPIPE;
  }
  fprintf(stderr, "fatal: write failure on standard output: %s\n", strerror(error));
  return FATAL;
}

enum { WRITE_FAILED = -1 };

/* Returns the exit code, or WRITE_FAILED with errno set. Adds the bytes that went to standard output to
 * `printed`. */
static int print_reply(const Reply *reply, size_t *printed) {
  Frame frame;
  for (size_t at = 0; next_frame(reply, &at, &frame) && frame.kind != EXIT_CODE;) {
    /* Nothing can be done about a message that cannot be delivered. */
    if (frame.kind == MESSAGES) write_fully(STDERR_FILENO, frame.bytes, frame.length);
    if (frame.kind != OUTPUT) continue;
    size_t written = write_fully(STDOUT_FILENO, frame.bytes, frame.length);
    *printed += written;
    if (written < frame.length) return WRITE_FAILED;
  }
  /* A network file system may not tell of a full disk before this. */
  return *printed > 0 && close(STDOUT_FILENO) != 0 ? WRITE_FAILED : *frame.bytes;
}

static Reason get_reply(Role role, char **arguments, Reply *reply) {
  if (!is_switched_on("TSGIT_SERVER", true)) return "TSGIT_SERVER turns the server off";
  Place place;
  int connection = -1;
  pid_t server = 0;
  Reason reason = open_place(&place);
  if (!reason && role == AS_GIT && is_known_to_be_silent(&place)) return SILENT;
  if (!reason) reason = connect_to_server(&place, &connection, &server);
  if (!reason) reason = ask_server(connection, role, arguments, reply);
  if (reason == NOT_RUNNING) start_server(&place, "node", false);
  if (reason == SILENT) watch_silent_server(&place, connection, server);
  return reason;
}

static void trace(Reason reason) {
  if (!is_switched_on("TSGIT_TRACE", false)) return;
  if (reason) fprintf(stderr, "{\"served\":false,\"reason\":\"%s\"}\n", reason);
  else fputs("{\"served\":true}\n", stderr);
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

static int run_as_tsgit(int argc, char **argv, Reply *reply) {
  /* Node ignores these too. A write that fails says so by its result. */
  signal(SIGPIPE, SIG_IGN);
  signal(SIGXFSZ, SIG_IGN);
  Reason reason = is_about_server(argv + 1) ? NOT_SERVED : get_reply(AS_TSGIT, argv + 1, reply);
  trace(reason);
  if (reason) return become_ordinary_command(argc - 1, argv + 1);
  size_t printed = 0;
  int code = print_reply(reply, &printed);
  return code == WRITE_FAILED ? fail_to_write(errno) : code;
}

static int run_as_git(int argc, char **argv, Reply *reply) {
  RealGit git;
  if (!find_real_git(&git)) {
    fputs("tsgit: there is no other git on the PATH\n", stderr);
    return NOT_FOUND;
  }
  Reason reason = is_for_server(argv) ? git.doubt : NOT_SERVED;
  if (!reason) reason = get_reply(AS_GIT, argv + 1, reply);
  trace(reason);
  if (!reason) {
    size_t printed = 0;
    int code = print_reply(reply, &printed);
    if (code != WRITE_FAILED) return code;
    /* Git's words for a failed write vary with the command. If nothing is out yet, git can fail for itself.
     */
    if (printed > 0) return fail_to_write(errno);
  }
  return become_real_git(&git, argc, argv);
}

static int run_as_starter(const char *node) {
  Place place;
  Reason reason = open_place(&place);
  if (!reason) reason = shed_inheritance(true);
  if (reason) fputs(reason, stderr);
  else start_server(&place, node, true);
  return reason ? FATAL : 0;
}

/* Either the file or a link to it may have the name. The first argument is no guide: a caller can put
 * anything there. */
static bool is_named_git(void) {
  char path[PATH_MAX];
  return !strcmp(last_name((const char *)getauxval(AT_EXECFN)), "git") ||
         (find_own_file(path) && !strcmp(last_name(path), "git"));
}

int main(int argc, char **argv) {
  if (argc == 0) return FATAL;
  bool is_git = is_named_git();
  if (!is_git && argc == 2 && !strcmp(argv[0], STARTER)) return run_as_starter(argv[1]);
  Reply reply = {0};
  int code = (is_git ? run_as_git : run_as_tsgit)(argc, argv, &reply);
  free(reply.bytes);
  return code;
}
