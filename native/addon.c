/* Gives the functions their names in JavaScript. */
#include "addon.h"
#include "node-libraries.h"

/* A bundled library looks for this in the file before it loads it. */
__attribute__((used)) static const char MARK[] = ADDON_MARK;

static napi_value call_export(napi_env env, napi_callback_info info) {
  Request request = {.env = env};
  size_t count = 1;
  void *function = NULL;
  if (napi_get_cb_info(env, info, &count, &request.object, NULL, &function) != napi_ok) return NULL;
  return ((Export *)function)(&request);
}

static void define(napi_env env, napi_value object, const char *name, Export *function) {
  napi_property_descriptor property = {.utf8name = name, .method = call_export, .data = (void *)function};
  napi_define_properties(env, object, 1, &property);
}

NAPI_MODULE_INIT() {
  define(env, exports, "locateEntries", locate_entries);
  define(env, exports, "expandPaths", expand_paths);
  define(env, exports, "skipCachedTrees", skip_cached_trees);
  define(env, exports, "testField", test_field);
  define(env, exports, "copyPaths", copy_paths);
  define(env, exports, "lstatEntries", lstat_entries);
  define(env, exports, "listUntracked", list_untracked);
  define(env, exports, "readPlainFile", read_plain_file);
  define(env, exports, "compareTexts", compare_texts);
  define(env, exports, "connectSocket", connect_socket);
  define(env, exports, "preferHugePages", prefer_huge_pages);
  define(env, exports, "hasReader", has_reader);
  define(env, exports, "exitNow", exit_now);
  if (find_node_libraries()) {
    define(env, exports, "hashFiles", hash_files);
    define(env, exports, "packFiles", pack_files);
    define(env, exports, "digest", digest_parts);
    define(env, exports, "deflate", deflate_bytes);
    define(env, exports, "inflate", inflate_bytes);
  }
#ifdef __linux__
  napi_value inotify = NULL;
  napi_create_object(env, &inotify);
  define(env, inotify, "open", open_watcher);
  define(env, inotify, "close", close_watcher);
  define(env, inotify, "addWatch", add_watch);
  define(env, inotify, "removeWatch", remove_watch);
  define(env, inotify, "readEvents", read_events);
  define(env, inotify, "awaitEvents", await_events);
  define(env, inotify, "stopAwaiting", stop_awaiting);
  define(env, inotify, "haveMountsChanged", have_mounts_changed);
  napi_set_named_property(env, exports, "inotify", inotify);
  napi_value server = NULL;
  napi_create_object(env, &server);
  define(env, server, "findPeer", find_peer);
  napi_set_named_property(env, exports, "server", server);
#endif
  return exports;
}
