/* Deflates files that have been hashed into a pack. The twin of src/objects/writing/pack-appender.ts. */
#include "addon.h"
#include "file-batch.h"
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { BLOB_TYPE = 3, LARGEST_PACKED = 8 << 20, FLUSH_AT = 1 << 20, MOST_WAITING = 4096 };
/* A block that is due to be written, and the largest entry with what deflate may add. */
enum { BLOCK_SIZE = FLUSH_AT + LARGEST_PACKED + LARGEST_PACKED / 4 };

typedef struct {
  FileBatch files;
  const uint32_t *slots;
  /* Those of an `OpenPack`. */
  int descriptor, level;
  int64_t *end;
  int32_t *broken;
  double *offsets;
  uint32_t *crcs;
} Packing;

/* The entries that one thread has yet to write. Until then, their offsets count from the block's start. */
typedef struct {
  size_t filled, waiting_count;
  uint32_t waiting[MOST_WAITING];
  uint8_t bytes[BLOCK_SIZE];
} Block;

static void flush(const Packing *packing, Block *block) {
  int64_t start = __atomic_fetch_add(packing->end, (int64_t)block->filled, __ATOMIC_RELAXED);
  if (pwrite(packing->descriptor, block->bytes, block->filled, start) != (ssize_t)block->filled)
    __atomic_store_n(packing->broken, 1, __ATOMIC_RELAXED);
  for (size_t rank = 0; rank < block->waiting_count; rank++)
    packing->offsets[block->waiting[rank]] += (double)start;
  block->waiting_count = 0;
  block->filled = 0;
}

/* The type and the size's low four bits, then seven bits a byte while the top bit says that more follow. */
static uint8_t *write_entry_header(uint8_t *at, off_t size) {
  *at = BLOB_TYPE << 4 | (size & 0x0f);
  for (off_t rest = size >> 4; rest > 0; rest >>= 7) {
    *at++ |= 0x80;
    *at = rest & 0x7f;
  }
  return at + 1;
}

/* The file goes into the pack only if it is still the blob that its record names. */
static void pack_file(const Packing *packing, Reader *reader, ZlibStream *deflater, Block *block,
                      uint32_t slot) {
  struct stat status;
  int file = open_regular(reader, path_of(&packing->files, slot), &status);
  if (file < 0) return;
  uint8_t oid[LONGEST_DIGEST], *entry = block->bytes + block->filled;
  deflater->next_out = write_entry_header(entry, status.st_size);
  deflater->avail_out = (unsigned)(block->bytes + BLOCK_SIZE - deflater->next_out);
  bool is_read = status.st_size <= LARGEST_PACKED && libraries.reset_deflater(deflater) == STREAM_OK &&
                 read_blob(reader, file, status.st_size, false, deflater, oid);
  close(file);
  if (!is_read || memcmp(oid, record_of(&packing->files, slot) + OID_AT, packing->files.oid_size) != 0)
    return;
  size_t length = (size_t)(deflater->next_out - entry);
  packing->crcs[slot] = (uint32_t)libraries.crc32(0, entry, (unsigned)length);
  packing->offsets[slot] = (double)block->filled;
  block->waiting[block->waiting_count++] = slot;
  block->filled += length;
  if (block->filled >= FLUSH_AT || block->waiting_count == MOST_WAITING) flush(packing, block);
}

static void pack_turns(void *job) {
  Packing *packing = job;
  Reader *reader = open_reader(&packing->files);
  Block *block = malloc(sizeof *block);
  ZlibStream deflater = {0};
  if (reader && block && open_deflater(&deflater, packing->level)) {
    block->waiting_count = 0;
    block->filled = 0;
    for (uint32_t start, end; take_turn(&packing->files, &start, &end);)
      for (uint32_t rank = start; rank < end && !is_stopped(job); rank++)
        pack_file(packing, reader, &deflater, block, packing->slots[rank]);
    if (block->filled > 0) flush(packing, block);
    libraries.end_deflater(&deflater);
  }
  free(block);
  if (reader) close_reader(reader);
}

static void close_pack(void *job) {
  const Packing *packing = job;
  if (packing->descriptor >= 0) close(packing->descriptor);
}

napi_value pack_files(Request *request) {
  Array slots = uint32s_field(request, "slots", 0);
  FileBatch files = file_batch_fields(request, 0, (uint32_t)slots.length);
  Packing packing = {
      .files = files,
      .slots = slots.data,
      .descriptor = (int)number_field(request, "descriptor"),
      .level = (int)number_field(request, "level"),
      .end = array_field(request, "end", napi_bigint64_array, 1).data,
      .broken = array_field(request, "broken", napi_int32_array, 1).data,
      .offsets = array_field(request, "offsets", napi_float64_array, files.slot_count).data,
      .crcs = uint32s_field(request, "crcs", files.slot_count).data,
  };
  unsigned threads = number_field(request, "threads");
  if (request->is_refused) return NULL;
  /* On exit, TypeScript closes its descriptor while the threads still write, and the number may be reused. */
  packing.descriptor = fcntl(packing.descriptor, F_DUPFD_CLOEXEC, 0);
  packing.files.job.work = pack_turns;
  packing.files.job.release = close_pack;
  return run_job(request, threads, copy_to_heap(&packing, sizeof packing));
}
