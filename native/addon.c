/* The glue to Node: arguments and exports. */
#include "addon.h"
#include "borrowed.h"
#include <poll.h>
#include <sys/mman.h>
#include <unistd.h>

/* A bundled library looks for this in the file before it loads it. */
__attribute__((used)) static const char MARK[] = ADDON_MARK;

napi_value request_of(napi_env env, napi_callback_info info) {
  size_t count = 1;
  napi_value request = NULL;
  napi_get_cb_info(env, info, &count, &request, NULL, NULL);
  return request;
}

Array array_property(napi_env env, napi_value request, const char *name) {
  Array array = {NULL, 0};
  napi_value value;
  if (napi_get_named_property(env, request, name, &value) == napi_ok)
    napi_get_typedarray_info(env, value, NULL, &array.length, &array.data, NULL, NULL);
  return array;
}

uint32_t number_property(napi_env env, napi_value request, const char *name) {
  uint32_t number = 0;
  napi_value value;
  if (napi_get_named_property(env, request, name, &value) == napi_ok)
    napi_get_value_uint32(env, value, &number);
  return number;
}

napi_value number_value(napi_env env, double number) {
  napi_value value = NULL;
  napi_create_double(env, number, &value);
  return value;
}

/* Advises on the whole huge pages within `bytes`, and returns where the first starts. */
static napi_value prefer_huge_pages(napi_env env, napi_callback_info info) {
  napi_value request = request_of(env, info);
  Array bytes = array_property(env, request, "bytes");
  size_t page = number_property(env, request, "pageSize"),
         start = (page - (uintptr_t)bytes.data % page) % page;
#ifdef MADV_HUGEPAGE
  madvise((char *)bytes.data + start, (bytes.length - start) / page * page, MADV_HUGEPAGE);
#endif
  return number_value(env, (double)start);
}

/* Node learns that a pipe's reader has gone only by writing to it. */
static napi_value has_reader(napi_env env, napi_callback_info info) {
  struct pollfd output = {.fd = (int)number_property(env, request_of(env, info), "descriptor"),
                          .events = POLLOUT};
  return number_value(env, poll(&output, 1, 0) != 1 || !(output.revents & (POLLERR | POLLHUP)));
}

/* See src/commands/process/exit.ts. */
static napi_value exit_now(napi_env env, napi_callback_info info) {
  _exit((int)number_property(env, request_of(env, info), "code"));
}

NAPI_MODULE_INIT() {
  const napi_property_descriptor functions[] = {
      {.utf8name = "locateEntries", .method = locate_entries},
      {.utf8name = "expandPaths", .method = expand_paths},
      {.utf8name = "skipCachedTrees", .method = skip_cached_trees},
      {.utf8name = "testField", .method = test_field},
      {.utf8name = "copyPaths", .method = copy_paths},
      {.utf8name = "observeFiles", .method = observe_files},
      {.utf8name = "listUntracked", .method = list_untracked},
      {.utf8name = "connectSocket", .method = connect_socket},
      {.utf8name = "preferHugePages", .method = prefer_huge_pages},
      {.utf8name = "hasReader", .method = has_reader},
      {.utf8name = "exitNow", .method = exit_now},
  };
  napi_define_properties(env, exports, sizeof functions / sizeof *functions, functions);
  const napi_property_descriptor borrowing[] = {
      {.utf8name = "hashFiles", .method = hash_files},
      {.utf8name = "digest", .method = digest_parts},
      {.utf8name = "deflate", .method = deflate_bytes},
      {.utf8name = "inflate", .method = inflate_bytes},
  };
  if (borrow_libraries())
    napi_define_properties(env, exports, sizeof borrowing / sizeof *borrowing, borrowing);
  export_inotify(env, exports);
  return exports;
}
