/* What hash.c and pack.c share: threads that take files from one list, and read each as a blob. */
#ifndef TSGIT_FILE_BATCH_H
#define TSGIT_FILE_BATCH_H

#include "entry.h"
#include "job.h"
#include "node-libraries.h"
#include <sys/stat.h>

enum { CHUNK = 64 << 10, OPEN_FLAGS = O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC };

/* See `HashJob` in src/hashing/hash-job.ts. The threads share out the numbers from `next` to `end`. */
typedef struct {
  Job job;
  const char *root, *names;
  const uint32_t *starts;
  uint8_t *records;
  uint32_t slot_count, oid_size, next, end, turn_length;
} FileBatch;

/* What one thread needs for reading. */
typedef struct {
  const Job *job;
  int root;
  void *digest;
  uint8_t chunk[CHUNK];
} Reader;

FileBatch file_batch_fields(Request *, uint32_t start, uint32_t end);
/* False once nothing is left, or the job is stopped. */
bool take_turn(FileBatch *, uint32_t *start, uint32_t *end);

static inline const char *path_of(const FileBatch *batch, uint32_t slot) {
  return batch->names + batch->starts[slot];
}

static inline uint8_t *record_of(const FileBatch *batch, uint32_t slot) {
  return batch->records + (size_t)slot * (OID_AT + batch->oid_size);
}

/* NULL on failure. */
Reader *open_reader(const FileBatch *);
void close_reader(Reader *);
/* Returns a descriptor or -1. `status` is from before the read, so an edit during it cannot look clean. */
int open_regular(const Reader *, const char *path, struct stat *status);
bool start_blob(Reader *, off_t size);
/* Names the blob of the file's first `size` bytes, and gives the same bytes to any `deflater`. */
bool read_blob(Reader *, int file, off_t size, bool refuses_cr, ZlibStream *deflater, uint8_t *oid);

#endif
