#include "client.h"
#include <dirent.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

/* The one descriptor that a background process keeps. src/server/lifetime.ts expects the lock there. */
enum { KEPT = 3 };
enum { FROZEN_AFTER_MS = 10000, SECONDS_BETWEEN_FAILED_STARTS = 10 };

/* What it takes to find Node, through a version manager too, and for the server to find its place. */
static const char *const SERVERS_VARIABLES[] = {"PATH=", "HOME=", "LD_LIBRARY_PATH=", "XDG_RUNTIME_DIR="};
enum { VARIABLE_COUNT = sizeof SERVERS_VARIABLES / sizeof *SERVERS_VARIABLES };

/* `$(...)`, a pipe and a CI step each wait until no process holds their descriptors. */
static void keep_only(int descriptor) {
  if (dup2(descriptor, KEPT) < 0 || fcntl(KEPT, F_SETFD, 0) != 0) _exit(1);
  int null = open("/dev/null", O_RDWR);
  for (int standard = 0; standard < KEPT; standard++)
    if (dup2(null, standard) < 0) _exit(1);
  DIR *open_ones = opendir("/proc/self/fd");
  if (!open_ones) _exit(1);
  for (struct dirent *each; (each = readdir(open_ones));) {
    int number = atoi(each->d_name);
    if (number > KEPT && number != dirfd(open_ones)) close(number);
  }
  closedir(open_ones);
}

/* Returns twice: false in the caller, and true in a process that is not its child, nor in its session. */
static bool fork_into_background(int descriptor) {
  pid_t child = fork();
  if (child != 0) {
    if (child > 0) waitpid(child, NULL, 0);
    return false;
  }
  if (setsid() < 0 || fork() != 0 || chdir("/") != 0) _exit(0);
  keep_only(descriptor);
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, NULL);
  return true;
}

static void become_server(const Place *place, const char *node) {
  /* Otherwise glibc learns to take large buffers from its heap, and then seldom gives their memory back. */
  char *variables[VARIABLE_COUNT + 2] = {"MALLOC_MMAP_THRESHOLD_=131072"}, **next = variables + 1;
  for (int rank = 0; rank < VARIABLE_COUNT; rank++) {
    char **pair = environ;
    while (*pair && strncmp(*pair, SERVERS_VARIABLES[rank], strlen(SERVERS_VARIABLES[rank])) != 0) pair++;
    if (*pair) *next++ = *pair;
  }
  umask(077);
  /* Both keep garbage from gathering: some 30 MB of small objects, and see src/server/garbage.ts. */
  char *arguments[] = {(char *)node, "--max-semi-space-size=2", "--expose-gc", (char *)place->script, NULL};
  execvpe(node, arguments, variables);
  _exit(127);
}

/* A start leaves a byte in the lock, which the server removes once it listens. */
static bool has_just_failed(int lock) {
  struct stat status;
  return fstat(lock, &status) == 0 && status.st_size > 0 &&
         llabs((long long)(time(NULL) - status.st_mtime)) < SECONDS_BETWEEN_FAILED_STARTS;
}

/* The server holds the lock for as long as it lives. So of many clients that find none, one starts it. */
void start_server(const Place *place, const char *node, bool is_asked_for) {
  char name[sizeof place->stem + sizeof ".lock"];
  snprintf(name, sizeof name, "%s.lock", place->stem);
  int lock = openat(place->folder, name, O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0600);
  if (lock < 0) return;
  bool may_start = flock(lock, LOCK_EX | LOCK_NB) == 0 && (is_asked_for || !has_just_failed(lock)) &&
                   pwrite(lock, "?", 1, 0) == 1;
  if (may_start && fork_into_background(lock)) become_server(place, node);
  close(lock);
}

/* Each call would wait for it in vain. While the connection lasts, the pid is still the server's. */
void kill_server_if_frozen(int connection, pid_t server) {
  if (server <= 0 || !fork_into_background(connection)) return;
  struct pollfd sign_of_life = {.fd = KEPT, .events = POLLIN};
  if (poll(&sign_of_life, 1, FROZEN_AFTER_MS) == 0) kill(server, SIGKILL);
  _exit(0);
}
