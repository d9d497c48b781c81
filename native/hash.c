/* Opens, reads, hashes and deflates plain files. Any that is out of the ordinary is left to src/hashing. */
#include "addon.h"
#include "entry.h"
#include "job.h"
#include "node-libraries.h"
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* The states of src/hashing/hash-job.ts. */
enum { HASH = 1, HASH_UNLESS_CR = 2, HASHED = 4, TO_PACK = 6, IN_NEW_PACK = 7 };
enum { FILES_DONE, CANCELLED };
enum { OPEN_FLAGS = O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC };
enum {
  CHUNK = 64 << 10,
  LARGEST_PACKED = 8 << 20,
  FLUSH_AT = 1 << 20,
  MOST_WAITING = 4096,
  BLOB_TYPE = 3,
  TURNS = 128
};
/* A block that is due to be written, and the largest entry with what deflate may add. Unused pages cost
 * nothing. */
enum { BLOCK_SIZE = FLUSH_AT + LARGEST_PACKED + LARGEST_PACKED / 4 };

typedef struct {
  Job job;
  const char *names;
  const uint32_t *starts;
  /* If given, the size that each file is expected to have, and no stat data is wanted. */
  const uint32_t *sizes;
  uint8_t *slots, *records;
  uint32_t *progress, next, count, oid_size;
  bool checks_type;
  const char *root;
  /* Only when packing. See src/objects/writing/pack-appender.ts. */
  int pack, level;
  int64_t *pack_end;
  int32_t *broken;
  double *offsets;
  uint32_t *crcs;
} Batch;

/* What one thread owns. */
typedef struct {
  Batch *job;
  int root;
  void *digest;
  ZlibStream deflater;
  uint8_t chunk[CHUNK], *block;
  size_t filled, waiting_count;
  uint32_t waiting[MOST_WAITING];
} Hand;

static bool is_cancelled(const Batch *job) { return is_stopped(&job->job); }

static void write32(uint8_t *at, uint32_t value) {
  for (int byte = 0; byte < 4; byte++) at[byte] = (uint8_t)(value >> (24 - 8 * byte));
}

static void record_status(uint8_t *record, const struct stat *file) {
  const uint32_t fields[] = {file->st_ctime, file->st_ctim.tv_nsec,
                             file->st_mtime, file->st_mtim.tv_nsec,
                             file->st_dev,   file->st_ino,
                             file->st_mode,  file->st_uid,
                             file->st_gid,   cached_size(file->st_size)};
  for (size_t rank = 0; rank < sizeof fields / sizeof *fields; rank++)
    write32(record + 4 * rank, fields[rank]);
}

/* The stat data is from before the first byte is read, so an edit during the read cannot look clean. */
static int open_regular(Hand *hand, uint32_t slot, struct stat *file) {
  const Batch *job = hand->job;
  const char *path = job->names + job->starts[slot];
  /* Merely opening a device or a pipe can have effects. */
  if (job->checks_type &&
      (fstatat(hand->root, path, file, AT_SYMLINK_NOFOLLOW) != 0 || !S_ISREG(file->st_mode)))
    return -1;
  int descriptor = openat(hand->root, path, OPEN_FLAGS);
  if (descriptor < 0 || (fstat(descriptor, file) == 0 && S_ISREG(file->st_mode))) return descriptor;
  close(descriptor);
  return -1;
}

static bool deflate_chunk(Hand *hand, size_t length, bool is_last) {
  hand->deflater.next_in = hand->chunk;
  hand->deflater.avail_in = (unsigned)length;
  return libraries.deflate(&hand->deflater, is_last ? DEFLATE_FINISH : 0) == (is_last ? STREAM_ENDED : 0) &&
         hand->deflater.avail_in == 0;
}

static bool start_blob(Hand *hand, off_t size) {
  /* Written backwards, by hand: `snprintf` costs more than hashing a small file. */
  char header[32], *end = header + sizeof header, *start = end;
  *--start = '\0';
  do *--start = (char)('0' + size % 10);
  while (size /= 10);
  memcpy(start -= 5, "blob ", 5);
  return libraries.start_digest(hand->digest, NULL, NULL) &&
         libraries.update_digest(hand->digest, start, (size_t)(end - start));
}

/* For small files, system calls are the whole cost. One read that stops just where the file should end spares
 * `fstat`. */
static bool read_expected(Hand *hand, uint32_t slot, bool refuses_cr, uint8_t *oid) {
  const Batch *job = hand->job;
  size_t size = job->sizes ? job->sizes[slot] : 0;
  int descriptor =
      size > 0 && size < CHUNK ? openat(hand->root, job->names + job->starts[slot], OPEN_FLAGS) : -1;
  if (descriptor < 0) return false;
  bool is_whole = read(descriptor, hand->chunk, CHUNK) == (ssize_t)size;
  close(descriptor);
  return is_whole && !(refuses_cr && memchr(hand->chunk, '\r', size)) && start_blob(hand, (off_t)size) &&
         libraries.update_digest(hand->digest, hand->chunk, size) &&
         libraries.finish_digest(hand->digest, oid, NULL);
}

/* Names the blob of the first `size` bytes, and when packing deflates the same bytes. */
static bool read_blob(Hand *hand, int descriptor, off_t size, bool refuses_cr, uint8_t *oid) {
  if (!start_blob(hand, size)) return false;
  off_t left = size;
  do {
    ssize_t length = left == 0 ? 0 : read(descriptor, hand->chunk, left < CHUNK ? (size_t)left : CHUNK);
    if (length < (left > 0) || is_cancelled(hand->job) ||
        (refuses_cr && memchr(hand->chunk, '\r', (size_t)length)))
      return false;
    left -= length;
    if (!libraries.update_digest(hand->digest, hand->chunk, (size_t)length)) return false;
    if (hand->block && !deflate_chunk(hand, (size_t)length, left == 0)) return false;
  } while (left > 0);
  return libraries.finish_digest(hand->digest, oid, NULL);
}

static void flush_block(Hand *hand) {
  Batch *job = hand->job;
  int64_t start = __atomic_fetch_add(job->pack_end, (int64_t)hand->filled, __ATOMIC_RELAXED);
  if (pwrite(job->pack, hand->block, hand->filled, start) != (ssize_t)hand->filled)
    __atomic_store_n(job->broken, 1, __ATOMIC_RELAXED);
  while (hand->waiting_count > 0) job->offsets[hand->waiting[--hand->waiting_count]] += (double)start;
  hand->filled = 0;
}

/* The file is read a second time, and goes into the pack only if it is still the blob that its record names.
 */
static void pack_file(Hand *hand, uint32_t slot, int descriptor, off_t size, const uint8_t *expected) {
  Batch *job = hand->job;
  uint8_t oid[LONGEST_DIGEST], *entry = hand->block + hand->filled, *at = entry;
  if (size > LARGEST_PACKED || libraries.reset_deflater(&hand->deflater) != 0) return;
  *at = BLOB_TYPE << 4 | (size & 0x0f);
  for (off_t rest = size >> 4; rest > 0; rest >>= 7) *at++ |= 0x80, *at = rest & 0x7f;
  hand->deflater.next_out = ++at;
  hand->deflater.avail_out = (unsigned)(hand->block + BLOCK_SIZE - at);
  if (!read_blob(hand, descriptor, size, false, oid) || memcmp(oid, expected, job->oid_size) != 0) return;
  size_t length = (size_t)(hand->deflater.next_out - entry);
  job->crcs[slot] = (uint32_t)libraries.crc32(0, entry, (unsigned)length);
  job->offsets[slot] = (double)hand->filled;
  job->slots[slot] = IN_NEW_PACK;
  hand->waiting[hand->waiting_count++] = slot;
  hand->filled += length;
  if (hand->filled >= FLUSH_AT || hand->waiting_count == MOST_WAITING) flush_block(hand);
}

static void do_slot(Hand *hand, uint32_t slot) {
  Batch *job = hand->job;
  uint8_t state = job->slots[slot], *record = job->records + (size_t)slot * (OID_AT + job->oid_size);
  if (hand->block ? state != TO_PACK : state != HASH && state != HASH_UNLESS_CR) return;
  if (read_expected(hand, slot, state == HASH_UNLESS_CR, record + OID_AT)) {
    job->slots[slot] = HASHED;
    return;
  }
  struct stat file;
  int descriptor = open_regular(hand, slot, &file);
  if (descriptor < 0) return;
  if (hand->block) pack_file(hand, slot, descriptor, file.st_size, record + OID_AT);
  else if (read_blob(hand, descriptor, file.st_size, state == HASH_UNLESS_CR, record + OID_AT))
    record_status(record, &file), job->slots[slot] = HASHED;
  close(descriptor);
}

static bool prepare(Hand *hand) {
  const Batch *job = hand->job;
  hand->digest = open_digest(job->oid_size);
  return hand->digest && (!job->pack_end ||
                          (open_deflater(&hand->deflater, job->level) && (hand->block = malloc(BLOCK_SIZE))));
}

static void do_slots(void *shared) {
  Batch *job = shared;
  Hand *hand = calloc(1, sizeof *hand);
  if (!hand) return;
  hand->job = job;
  bool is_ready = prepare(hand);
  hand->root = open_work_tree(job->root);
  /* Neighbours share a directory, whose counters would bounce between the cores if they were dealt out
   * singly. */
  uint32_t turn = job->count / TURNS + 1;
  while (is_ready && !is_cancelled(job)) {
    uint32_t start = __atomic_fetch_add(&job->next, turn, __ATOMIC_RELAXED), slot = start;
    if (start >= job->count) break;
    for (; slot < start + turn && slot < job->count && !is_cancelled(job); slot++) do_slot(hand, slot);
    if (!hand->block) __atomic_fetch_add(&job->progress[FILES_DONE], slot - start, __ATOMIC_RELAXED);
  }
  if (hand->filled > 0) flush_block(hand);
  if (hand->deflater.state) libraries.end_deflater(&hand->deflater);
  libraries.free_digest(hand->digest);
  free(hand->block);
  if (hand->root >= 0) close(hand->root);
  free(hand);
}

static void close_pack(void *shared) {
  const Batch *job = shared;
  if (job->pack >= 0) close(job->pack);
}

static Batch batch_fields(Request *request) {
  Array slots = bytes_field(request, "slots", 0);
  uint32_t oid_size = oid_size_field(request);
  return (Batch){
      .names = bytes_field(request, "names", 0).data,
      .starts = uint32s_field(request, "starts", slots.length).data,
      .sizes = is_given(request, "sizes") ? uint32s_field(request, "sizes", slots.length).data : NULL,
      .slots = slots.data,
      .count = (uint32_t)slots.length,
      .records = bytes_field(request, "records", slots.length * (OID_AT + oid_size)).data,
      .progress = uint32s_field(request, "progress", 2).data,
      .oid_size = oid_size,
      .checks_type = boolean_field(request, "checksType"),
      .root = path_field(request, "root"),
  };
}

napi_value hash_files(Request *request) {
  Batch batch = batch_fields(request);
  unsigned threads = number_field(request, "threads");
  if (request->is_refused) return NULL;
  batch.job = (Job){.work = do_slots, .stop = &batch.progress[CANCELLED]};
  return run_job(request, threads, copy_to_heap(&batch, sizeof batch));
}

napi_value pack_files(Request *request) {
  Batch batch = batch_fields(request);
  unsigned threads = number_field(request, "threads");
  int descriptor = (int)number_field(request, "descriptor");
  batch.level = (int)number_field(request, "level");
  batch.pack_end = array_field(request, "end", napi_bigint64_array, 1).data;
  batch.broken = array_field(request, "broken", napi_int32_array, 1).data;
  batch.offsets = array_field(request, "offsets", napi_float64_array, batch.count).data;
  batch.crcs = uint32s_field(request, "crcs", batch.count).data;
  if (request->is_refused) return NULL;
  /* On exit, TypeScript closes its descriptor while the threads still write, and the number may be reused. */
  batch.pack = fcntl(descriptor, F_DUPFD_CLOEXEC, 0);
  batch.job = (Job){.work = do_slots, .release = close_pack, .stop = &batch.progress[CANCELLED]};
  return run_job(request, threads, copy_to_heap(&batch, sizeof batch));
}
