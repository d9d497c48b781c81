/* The entry layout of src/index-format/entry-layout.ts. */
#ifndef TSGIT_ENTRY_H
#define TSGIT_ENTRY_H

#include "request.h"

#ifdef __APPLE__
#define st_mtim st_mtimespec
#define st_ctim st_ctimespec
#endif

enum { CTIME_AT = 0, MTIME_AT = 8, DEV_AT = 16, INODE_AT = 20, MODE_AT = 24, UID_AT = 28, GID_AT = 32 };
enum { SIZE_AT = 36, OID_AT = 40 };
enum { ASSUME_UNCHANGED = 0x8000, HAS_EXTENDED_FLAGS = 0x4000, STAGE_MASK = 0x3000, LENGTH_MASK = 0x0fff };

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

/* An `EntryTable`. Its entries have been checked, and nothing done to the index file can reach them. */
typedef struct {
  const uint8_t *bytes;
  const uint32_t *offsets;
  uint32_t oid_size;
} Table;

static inline Table table_fields(Request *request, size_t least_count) {
  return (Table){.bytes = bytes_field(request, "bytes", 0).data,
                 .offsets = uint32s_field(request, "offsets", least_count + 1).data,
                 .oid_size = oid_size_field(request)};
}

static inline const char *path_at(const Table *table, size_t position) {
  const uint8_t *entry = table->bytes + table->offsets[position];
  return (const char *)entry + header_length(entry, table->oid_size);
}

#endif
