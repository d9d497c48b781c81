#include "client.h"
#include <dirent.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

/* Where a background process keeps its descriptor. src/server/lifetime.ts expects the lock there. */
enum { KEPT = 3 };
enum { FROZEN_AFTER_MS = 10000, SECONDS_BETWEEN_FAILED_STARTS = 10 };

/* What it takes to find Node, through a version manager too, and for the server to find its place. */
static const char *const SERVERS_VARIABLES[] = {"PATH=", "HOME=", "LD_LIBRARY_PATH=", "XDG_RUNTIME_DIR="};
enum { VARIABLE_COUNT = sizeof SERVERS_VARIABLES / sizeof *SERVERS_VARIABLES };

/* `$(...)`, a pipe and a CI step each wait until no process holds their descriptors. `other` is
 * above KEPT and keeps its number, or is -1. */
static void keep_only(int descriptor, int other) {
  if (dup2(descriptor, KEPT) < 0 || fcntl(KEPT, F_SETFD, 0) != 0) _exit(1);
  int null = open("/dev/null", O_RDWR);
  for (int standard = 0; standard < KEPT; standard++)
    if (dup2(null, standard) < 0) _exit(1);
  DIR *open_ones = opendir("/proc/self/fd");
  if (!open_ones) _exit(1);
  for (struct dirent *each; (each = readdir(open_ones));) {
    int number = atoi(each->d_name);
    if (number > KEPT && number != other && number != dirfd(open_ones)) close(number);
  }
  closedir(open_ones);
}

/* Such a process, like the first one of a container, would get its detached grandchild back as a child. */
static bool adopts_orphans(void) {
  int is_subreaper = 0;
  prctl(PR_GET_CHILD_SUBREAPER, &is_subreaper);
  return is_subreaper || getpid() == 1;
}

/* Returns true in a child, if there can be one, and false in the caller once that child has ended. */
static bool fork_and_wait(void) {
  if (adopts_orphans()) return false;
  sigset_t pending, child_ended;
  sigpending(&pending);
  pid_t child = fork();
  if (child <= 0) return child == 0;
  waitpid(child, NULL, 0);
  /* If the caller has blocked SIGCHLD, the next program would hear of this child. */
  sigemptyset(&child_ended);
  sigaddset(&child_ended, SIGCHLD);
  if (!sigismember(&pending, SIGCHLD)) sigtimedwait(&child_ended, NULL, &(struct timespec){0});
  return false;
}

/* Ends this process, and returns in one that is not its parent's child, nor in its session. */
static void detach(int descriptor, int other) {
  if (setsid() < 0 || fork() != 0 || chdir("/") != 0) _exit(0);
  keep_only(descriptor, other);
  for (int number = 1; number < NSIG; number++) signal(number, SIG_DFL);
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, NULL);
}

static void become_server(const Place *place, const char *node) {
  /* Otherwise glibc learns to take large buffers from its heap, and then seldom gives their memory back. */
  char *variables[VARIABLE_COUNT + 2] = {"MALLOC_MMAP_THRESHOLD_=131072"}, **next = variables + 1;
  for (int rank = 0; rank < VARIABLE_COUNT; rank++) {
    char **pair = environ;
    while (*pair && strncmp(*pair, SERVERS_VARIABLES[rank], strlen(SERVERS_VARIABLES[rank])) != 0) pair++;
    if (*pair) *next++ = *pair;
  }
  /* Both keep garbage from gathering: some 30 MB of small objects, and see src/server/garbage.ts. */
  char *arguments[] = {(char *)node, "--max-semi-space-size=2", "--expose-gc", (char *)place->script, NULL};
  execvpe(node, arguments, variables);
  _exit(127);
}

/* See `readStartNote` in src/server/place.ts. */
static const char STARTING[] = "?";

static bool leave_note(int lock, const char *note) {
  return ftruncate(lock, 0) == 0 && pwrite(lock, note, strlen(note), 0) > 0;
}

/* A start that gave its reason was only the wrong caller's, so it need not hold up the next. */
static bool has_just_failed(int lock) {
  struct stat status;
  return fstat(lock, &status) == 0 && status.st_size == sizeof STARTING - 1 &&
         llabs((long long)(time(NULL) - status.st_mtime)) < SECONDS_BETWEEN_FAILED_STARTS;
}

static int open_lock(const Place *place, int flags) {
  char name[sizeof place->stem + sizeof ".lock"];
  snprintf(name, sizeof name, "%s.lock", place->stem);
  return openat(place->folder, name, flags | O_RDWR | O_NOFOLLOW | O_CLOEXEC, 0600);
}

/* The server holds the lock for as long as it lives. So of many clients that find none, one starts it. */
void start_server(const Place *place, const char *node, bool is_asked_for) {
  mode_t callers_mask = umask(077);
  int lock = open_lock(place, O_CREAT);
  umask(callers_mask);
  if (lock < 0) return;
  if (flock(lock, LOCK_EX | LOCK_NB) == 0 && (is_asked_for || !has_just_failed(lock)) && fork_and_wait()) {
    Reason reason = shed_inheritance(is_asked_for);
    if (!leave_note(lock, reason ? reason : STARTING) || reason) _exit(0);
    detach(lock, -1);
    become_server(place, node);
  }
  close(lock);
}

/* The lock file bears a second lock, of a kind that has no bearing on the server's `flock`. It is held for as
 * long as the server is silent, and cannot be left behind. */
static const struct flock SILENCE_LOCK = {.l_type = F_WRLCK, .l_whence = SEEK_SET};

bool is_known_to_be_silent(const Place *place) {
  struct flock holder = SILENCE_LOCK;
  int lock = open_lock(place, 0);
  if (lock < 0) return false;
  bool is_held = fcntl(lock, F_OFD_GETLK, &holder) == 0 && holder.l_type != F_UNLCK;
  close(lock);
  return is_held;
}

/* Each call would wait for a frozen server in vain. While the connection lasts, the pid is still the
 * server's. */
void watch_silent_server(const Place *place, int connection, pid_t server) {
  if (server <= 0 || !fork_and_wait()) return;
  int lock = fcntl(open_lock(place, 0), F_DUPFD, KEPT + 1);
  fcntl(lock, F_OFD_SETLK, &SILENCE_LOCK);
  detach(connection, lock);
  struct pollfd sign_of_life = {.fd = KEPT, .events = POLLIN};
  if (poll(&sign_of_life, 1, FROZEN_AFTER_MS) == 0) kill(server, SIGKILL);
  _exit(0);
}
