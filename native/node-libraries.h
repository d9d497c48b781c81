/* The OpenSSL and zlib that Node exports to addons. They are looked up by name, so need no headers. */
#ifndef TSGIT_NODE_LIBRARIES_H
#define TSGIT_NODE_LIBRARIES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { LONGEST_DIGEST = 64, DEFLATE_FINISH = 4, STREAM_OK = 0, STREAM_ENDED = 1 };

/* The layout of zlib's stream. zlib refuses one whose size is not its own. */
typedef struct {
  const uint8_t *next_in;
  unsigned avail_in;
  unsigned long total_in;
  uint8_t *next_out;
  unsigned avail_out;
  unsigned long total_out;
  void *message, *state, *allocator[3];
  int data_type;
  unsigned long checksum, reserved;
} ZlibStream;

typedef struct {
  void *(*new_digest)(void);
  const void *(*find_digest)(const char *name);
  int (*start_digest)(void *digest, const void *kind_or_same, void *engine);
  int (*update_digest)(void *digest, const void *bytes, size_t length);
  int (*finish_digest)(void *digest, uint8_t *result, unsigned *length);
  void (*free_digest)(void *digest);
  const char *(*zlib_version)(void);
  int (*start_deflater)(ZlibStream *, int level, const char *version, int size);
  int (*reset_deflater)(ZlibStream *);
  int (*deflate)(ZlibStream *, int flush);
  int (*end_deflater)(ZlibStream *);
  int (*start_inflater)(ZlibStream *, const char *version, int size);
  int (*inflate)(ZlibStream *, int flush);
  int (*end_inflater)(ZlibStream *);
  unsigned long (*crc32)(unsigned long crc, const uint8_t *bytes, unsigned length);
} NodeLibraries;

extern NodeLibraries libraries;

/* False in a runtime that lacks any of them. */
bool find_node_libraries(void);
/* SHA-1 or SHA-256, by the size of its result. NULL on failure. */
void *open_digest(size_t size);
bool open_deflater(ZlibStream *, int level);

#endif
