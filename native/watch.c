/* An inotify descriptor of our own: Node's watcher hides the event that says that others were lost. */
#include "job.h"
#ifdef __linux__
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/inotify.h>
#include <sys/socket.h>
#include <sys/vfs.h>
#include <unistd.h>

/* Closing `hold` ends the wait that has its other end. */
typedef struct {
  int events, hold;
} Watcher;

/* It has descriptors of its own, so it and the watcher may end in either order. */
typedef struct {
  Job job;
  int events, held, error;
} Wait;

static void release(int *descriptor) {
  if (*descriptor >= 0) close(*descriptor);
  *descriptor = -1;
}

static napi_value result_or_errno(napi_env env, ssize_t result) {
  return number_value(env, result < 0 ? -errno : (double)result);
}

static Watcher *watcher_of(napi_env env, napi_value request) {
  napi_value value;
  void *watcher = NULL;
  napi_get_named_property(env, request, "watcher", &value);
  napi_get_value_external(env, value, &watcher);
  return watcher;
}

static void free_watcher(napi_env env, void *data, void *hint) {
  (void)env, (void)hint;
  Watcher *watcher = data;
  release(&watcher->hold);
  release(&watcher->events);
  free(watcher);
}

static napi_value open_watcher(napi_env env, napi_callback_info info) {
  (void)info;
  int events = inotify_init1(IN_NONBLOCK | IN_CLOEXEC);
  if (events < 0) return result_or_errno(env, events);
  napi_value value = NULL;
  Watcher *watcher = malloc(sizeof *watcher);
  if (!watcher) abort();
  *watcher = (Watcher){.events = events, .hold = -1};
  napi_create_external(env, watcher, free_watcher, NULL, &value);
  return value;
}

static napi_value close_watcher(napi_env env, napi_callback_info info) {
  Watcher *watcher = watcher_of(env, request_of(env, info));
  release(&watcher->hold);
  release(&watcher->events);
  return NULL;
}

static napi_value add_watch(napi_env env, napi_callback_info info) {
  napi_value request = request_of(env, info);
  const char *path = array_property(env, request, "path").data;
  int id = inotify_add_watch(watcher_of(env, request)->events, path, number_property(env, request, "mask"));
  if (id < 0) return number_value(env, -errno);
  struct statfs system;
  uint32_t type = statfs(path, &system) == 0            ? (uint32_t)system.f_type
                  : errno == ENOENT || errno == ENOTDIR ? 0
                                                        : UINT32_MAX;
  *(uint32_t *)array_property(env, request, "fileSystem").data = type;
  return number_value(env, id);
}

static napi_value remove_watch(napi_env env, napi_callback_info info) {
  napi_value request = request_of(env, info);
  inotify_rm_watch(watcher_of(env, request)->events, (int)number_property(env, request, "id"));
  return NULL;
}

static napi_value read_events(napi_env env, napi_callback_info info) {
  napi_value request = request_of(env, info);
  Array target = array_property(env, request, "target");
  ssize_t length = read(watcher_of(env, request)->events, target.data, target.length);
  return result_or_errno(env, length < 0 && errno == EAGAIN ? 0 : length);
}

static void poll_events(void *job) {
  Wait *wait = job;
  struct pollfd either[] = {{.fd = wait->events, .events = POLLIN}, {.fd = wait->held, .events = POLLIN}};
  while (poll(either, 2, -1) < 0 && errno == EINTR) continue;
  wait->error = 0;
}

static void end_poll(void *wait) { shutdown(((Wait *)wait)->held, SHUT_RDWR); }

static napi_value result_of_wait(napi_env env, void *wait) {
  return number_value(env, -((Wait *)wait)->error);
}

static void release_wait(void *job) {
  Wait *wait = job;
  release(&wait->events);
  release(&wait->held);
}

static napi_value await_events(napi_env env, napi_callback_info info) {
  napi_value request = request_of(env, info);
  Watcher *watcher = watcher_of(env, request);
  int ends[2] = {-1, -1};
  Wait *wait = malloc(sizeof *wait);
  if (!wait) abort();
  wait->job = (Job){.work = poll_events, .result = result_of_wait, .release = release_wait, .wake = end_poll};
  wait->events = fcntl(watcher->events, F_DUPFD_CLOEXEC, 0);
  bool can_wait = wait->events >= 0 && socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) == 0;
  /* EAGAIN remains if no thread can be started. */
  wait->error = can_wait ? EAGAIN : errno;
  release(&watcher->hold);
  watcher->hold = ends[0];
  wait->held = ends[1];
  return run_job(env, request, can_wait ? 1 : 0, &wait->job);
}

static napi_value stop_awaiting(napi_env env, napi_callback_info info) {
  release(&watcher_of(env, request_of(env, info))->hold);
  return NULL;
}

void export_inotify(napi_env env, napi_value exports) {
  const napi_property_descriptor functions[] = {
      {.utf8name = "open", .method = open_watcher},
      {.utf8name = "close", .method = close_watcher},
      {.utf8name = "addWatch", .method = add_watch},
      {.utf8name = "removeWatch", .method = remove_watch},
      {.utf8name = "readEvents", .method = read_events},
      {.utf8name = "awaitEvents", .method = await_events},
      {.utf8name = "stopAwaiting", .method = stop_awaiting},
  };
  napi_value inotify = NULL;
  napi_create_object(env, &inotify);
  napi_define_properties(env, inotify, sizeof functions / sizeof *functions, functions);
  napi_set_named_property(env, exports, "inotify", inotify);
}
#else
void export_inotify(napi_env env, napi_value exports) { (void)env, (void)exports; }
#endif
