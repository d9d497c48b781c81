/* What the addon's parts share. The addon gathers facts; TypeScript draws every conclusion. */
#ifndef TSGIT_ADDON_H
#define TSGIT_ADDON_H

#define _GNU_SOURCE
#define _FILE_OFFSET_BITS 64
#define NAPI_VERSION 8
#include <fcntl.h>
#include <node_api.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __APPLE__
#define st_mtim st_mtimespec
#define st_ctim st_ctimespec
#endif

/* The entry layout of src/index-format/entry-layout.ts. */
enum { CTIME_AT = 0, MTIME_AT = 8, DEV_AT = 16, INODE_AT = 20, MODE_AT = 24, UID_AT = 28, GID_AT = 32 };
enum { SIZE_AT = 36, OID_AT = 40 };
enum {
  ASSUME_UNCHANGED = 0x8000,
  HAS_EXTENDED_FLAGS = 0x4000,
  STAGE_MASK = 0x3000,
  NAME_LENGTH_MASK = 0x0fff
};

static inline uint32_t read16(const uint8_t *at) { return (uint32_t)at[0] << 8 | at[1]; }
static inline uint32_t read32(const uint8_t *at) { return read16(at) << 16 | read16(at + 2); }

/* A size of 0 means "smudged", so a multiple of 4 GiB must not be cached as that. */
static inline uint32_t cached_size(int64_t size) {
  return (uint32_t)size == 0 && size != 0 ? 0x80000000u : (uint32_t)size;
}

/* The bytes of an entry that come before its path. */
static inline size_t header_length(const uint8_t *entry, size_t oid_size) {
  return OID_AT + oid_size + (read16(entry + OID_AT + oid_size) & HAS_EXTENDED_FLAGS ? 4 : 2);
}

/* Each function takes one object. These read its properties; an absent array has no data and length 0. */
typedef struct {
  void *data;
  size_t length;
} Array;
napi_value request_of(napi_env env, napi_callback_info info);
Array array_property(napi_env env, napi_value request, const char *name);
uint32_t number_property(napi_env env, napi_value request, const char *name);
napi_value number_value(napi_env env, double number);

/* Should the work tree not open, every call relative to it fails, and TypeScript takes over. */
static inline int open_work_tree(const char *path) { return open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC); }

napi_value locate_entries(napi_env env, napi_callback_info info);
napi_value expand_paths(napi_env env, napi_callback_info info);
napi_value skip_cached_trees(napi_env env, napi_callback_info info);
napi_value test_field(napi_env env, napi_callback_info info);
napi_value copy_paths(napi_env env, napi_callback_info info);
napi_value observe_files(napi_env env, napi_callback_info info);
napi_value hash_files(napi_env env, napi_callback_info info);
napi_value digest_parts(napi_env env, napi_callback_info info);
napi_value deflate_bytes(napi_env env, napi_callback_info info);
napi_value inflate_bytes(napi_env env, napi_callback_info info);
napi_value connect_socket(napi_env env, napi_callback_info info);
napi_value list_untracked(napi_env env, napi_callback_info info);
void export_inotify(napi_env env, napi_value exports);

#endif
