#include "file-batch.h"
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Neighbours share a directory, whose counters would bounce between the cores if dealt out singly. */
enum { TURNS = 128 };

FileBatch file_batch_fields(Request *request, uint32_t start, uint32_t end) {
  Array starts = uint32s_field(request, "starts", end);
  uint32_t oid_size = oid_size_field(request);
  return (FileBatch){
      .job = {.stop = array_field(request, "stop", napi_int32_array, 1).data},
      .root = path_field(request, "root"),
      .names = bytes_field(request, "names", 0).data,
      .starts = starts.data,
      .records = bytes_field(request, "records", starts.length * (OID_AT + oid_size)).data,
      .slot_count = (uint32_t)starts.length,
      .oid_size = oid_size,
      .next = start,
      .end = end,
      .turn_length = (end - start) / TURNS + 1,
  };
}

bool take_turn(FileBatch *batch, uint32_t *start, uint32_t *end) {
  *start = __atomic_fetch_add(&batch->next, batch->turn_length, __ATOMIC_RELAXED);
  *end = *start + batch->turn_length < batch->end ? *start + batch->turn_length : batch->end;
  return *start < batch->end && !is_stopped(&batch->job);
}

Reader *open_reader(const FileBatch *batch) {
  Reader *reader = malloc(sizeof *reader);
  if (!reader) return NULL;
  reader->job = &batch->job;
  reader->root = open_work_tree(batch->root);
  reader->digest = open_digest(batch->oid_size);
  if (reader->digest) return reader;
  close_reader(reader);
  return NULL;
}

void close_reader(Reader *reader) {
  if (reader->root >= 0) close(reader->root);
  libraries.free_digest(reader->digest);
  free(reader);
}

int open_regular(const Reader *reader, const char *path, struct stat *status) {
  int file = openat(reader->root, path, OPEN_FLAGS);
  if (file < 0 || (fstat(file, status) == 0 && S_ISREG(status->st_mode))) return file;
  close(file);
  return -1;
}

/* Hashes "blob <size>" and a NUL. `snprintf` would cost more than hashing a small file. */
bool start_blob(Reader *reader, off_t size) {
  char header[32] = "blob ";
  size_t last_digit = strlen("blob ");
  for (off_t rest = size; rest >= 10; rest /= 10) last_digit++;
  for (size_t at = last_digit; at >= strlen("blob "); at--) {
    header[at] = (char)('0' + size % 10);
    size /= 10;
  }
  return libraries.start_digest(reader->digest, NULL, NULL) &&
         libraries.update_digest(reader->digest, header, last_digit + 2);
}

static bool deflate_chunk(ZlibStream *deflater, const uint8_t *chunk, size_t length) {
  deflater->next_in = chunk;
  deflater->avail_in = (unsigned)length;
  return libraries.deflate(deflater, 0) == STREAM_OK && deflater->avail_in == 0;
}

bool read_blob(Reader *reader, int file, off_t size, bool refuses_cr, ZlibStream *deflater, uint8_t *oid) {
  if (!start_blob(reader, size)) return false;
  for (off_t left = size; left > 0;) {
    ssize_t length = read(file, reader->chunk, left < CHUNK ? (size_t)left : CHUNK);
    if (length <= 0 || is_stopped(reader->job)) return false;
    if (refuses_cr && memchr(reader->chunk, '\r', (size_t)length)) return false;
    if (!libraries.update_digest(reader->digest, reader->chunk, (size_t)length)) return false;
    if (deflater && !deflate_chunk(deflater, reader->chunk, (size_t)length)) return false;
    left -= length;
  }
  if (deflater && libraries.deflate(deflater, DEFLATE_FINISH) != STREAM_ENDED) return false;
  return libraries.finish_digest(reader->digest, oid, NULL);
}
