/* An inotify descriptor of our own: Node's watcher hides the event that says that others were lost. */
#include "addon.h"
#include "job.h"
#ifdef __linux__
#include <errno.h>
#include <limits.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/inotify.h>
#include <sys/socket.h>
#include <sys/vfs.h>
#include <unistd.h>

/* A wait polls `events` and one of a pair of sockets. Closing the other, `waker`, ends it. */
typedef struct {
  int events, waker;
} Watcher;

/* It has descriptors of its own, so it and the watcher may end in either order. */
typedef struct {
  Job job;
  int events, woken, error;
} Wait;

static void close_once(int *descriptor) {
  if (*descriptor >= 0) close(*descriptor);
  *descriptor = -1;
}

static Watcher *watcher_field(Request *request) {
  napi_value value = any_field(request, "watcher");
  void *watcher = NULL;
  if (value) napi_get_value_external(request->env, value, &watcher);
  check_field(request, "watcher", watcher != NULL, "what 'open' returned");
  return watcher;
}

static void free_watcher(napi_env env, void *data, void *hint) {
  Watcher *watcher = data;
  close_once(&watcher->waker);
  close_once(&watcher->events);
  free(watcher);
}

napi_value open_watcher(Request *request) {
  int events = inotify_init1(IN_NONBLOCK | IN_CLOEXEC);
  if (events < 0) return number_value(request->env, -errno);
  napi_value value = NULL;
  Watcher watcher = {.events = events, .waker = -1};
  napi_create_external(request->env, copy_to_heap(&watcher, sizeof watcher), free_watcher, NULL, &value);
  return value;
}

napi_value close_watcher(Request *request) {
  Watcher *watcher = watcher_field(request);
  if (request->is_refused) return NULL;
  close_once(&watcher->waker);
  close_once(&watcher->events);
  return NULL;
}

/*
 * Writes a path into `room` that leads where `path` does, through the descriptor `*directory`, which the
 * caller closes. Returns 0 or the error number. The twin of src/base/platform/long-paths.ts.
 */
static int shorten(const char *path, char room[PATH_MAX], int *directory) {
  if (access("/proc/self/fd", F_OK) != 0) return ENAMETOOLONG;
  for (size_t start = 0;;) {
    size_t left = PATH_MAX - start;
    if ((size_t)snprintf(room + start, left, "%s", path) < left) return 0;
    char *slash = strrchr(room + start, '/');
    if (!slash || slash == room + start) return ENAMETOOLONG;
    *slash = '\0';
    path += slash - (room + start);
    int next = open(room, O_PATH | O_DIRECTORY | O_CLOEXEC);
    if (next < 0) return errno;
    close_once(directory);
    *directory = next;
    start = (size_t)snprintf(room, PATH_MAX, "/proc/self/fd/%d", next);
  }
}

/* Returns the watch's number, or the negated error number. */
static int watch_path(const Watcher *watcher, const char *path, uint32_t mask, uint32_t *file_system) {
  int id = inotify_add_watch(watcher->events, path, mask);
  if (id < 0) return -errno;
  struct statfs status;
  if (statfs(path, &status) == 0) *file_system = (uint32_t)status.f_type;
  else *file_system = errno == ENOENT || errno == ENOTDIR ? 0 : UINT32_MAX;
  return id;
}

napi_value add_watch(Request *request) {
  Watcher *watcher = watcher_field(request);
  const char *path = path_field(request, "path");
  uint32_t mask = number_field(request, "mask");
  uint32_t *file_system = uint32s_field(request, "fileSystem", 1).data;
  if (request->is_refused) return NULL;
  if (strlen(path) < PATH_MAX)
    return number_value(request->env, watch_path(watcher, path, mask, file_system));
  char room[PATH_MAX];
  int directory = -1, error = shorten(path, room, &directory);
  int id = error ? -error : watch_path(watcher, room, mask, file_system);
  close_once(&directory);
  return number_value(request->env, id);
}

napi_value remove_watch(Request *request) {
  Watcher *watcher = watcher_field(request);
  int id = (int)number_field(request, "id");
  if (!request->is_refused) inotify_rm_watch(watcher->events, id);
  return NULL;
}

napi_value read_events(Request *request) {
  Watcher *watcher = watcher_field(request);
  Array target = bytes_field(request, "target", 1);
  if (request->is_refused) return NULL;
  ssize_t length = read(watcher->events, target.data, target.length);
  if (length < 0) return number_value(request->env, errno == EAGAIN ? 0 : -errno);
  return number_value(request->env, (double)length);
}

static void poll_events(void *job) {
  Wait *wait = job;
  struct pollfd either[] = {{.fd = wait->events, .events = POLLIN}, {.fd = wait->woken, .events = POLLIN}};
  while (poll(either, 2, -1) < 0 && errno == EINTR) continue;
  wait->error = 0;
}

static void end_poll(void *wait) { shutdown(((Wait *)wait)->woken, SHUT_RDWR); }

static napi_value result_of_wait(napi_env env, void *wait) {
  return number_value(env, -((Wait *)wait)->error);
}

static void release_wait(void *job) {
  Wait *wait = job;
  close_once(&wait->events);
  close_once(&wait->woken);
}

napi_value await_events(Request *request) {
  Watcher *watcher = watcher_field(request);
  if (request->is_refused) return NULL;
  Wait wait = {
      .job = {.work = poll_events, .result = result_of_wait, .release = release_wait, .wake = end_poll}};
  int ends[2] = {-1, -1};
  wait.events = fcntl(watcher->events, F_DUPFD_CLOEXEC, 0);
  bool can_wait = wait.events >= 0 && socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) == 0;
  /* EAGAIN remains if no thread can be started. */
  wait.error = can_wait ? EAGAIN : errno;
  close_once(&watcher->waker);
  watcher->waker = ends[0];
  wait.woken = ends[1];
  return run_job(request, can_wait ? 1 : 0, copy_to_heap(&wait, sizeof wait));
}

napi_value stop_awaiting(Request *request) {
  Watcher *watcher = watcher_field(request);
  if (!request->is_refused) close_once(&watcher->waker);
  return NULL;
}

/* inotify says nothing of a new mount. The descriptor is of /proc/self/mountinfo, and tells each change once.
 */
napi_value have_mounts_changed(Request *request) {
  struct pollfd table = {.fd = (int)number_field(request, "descriptor"), .events = POLLPRI};
  if (request->is_refused) return NULL;
  return number_value(request->env, poll(&table, 1, 0) != 0);
}
#endif
