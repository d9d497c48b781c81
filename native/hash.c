/* Names the blobs of plain files. Any file that is out of the ordinary is left to src/hashing. */
#include "addon.h"
#include "file-batch.h"
#include <string.h>
#include <unistd.h>

/* A plan, and an outcome, of src/hashing/hash-job.ts. */
enum { LEAVE_OUT, HASH, HASH_UNLESS_CR };
enum { NOT_HASHED, HASHED };

typedef struct {
  FileBatch files;
  const uint8_t *plans;
  uint8_t *outcomes;
  /* If given, the size that each file is expected to have, and no stat data is wanted. */
  const uint32_t *sizes;
  uint32_t *done;
  bool checks_type;
} Hashing;

static void write32(uint8_t *at, uint32_t value) {
  for (int byte = 0; byte < 4; byte++) at[byte] = (uint8_t)(value >> (24 - 8 * byte));
}

static void record_status(uint8_t *record, const struct stat *status) {
  write32(record + CTIME_AT, status->st_ctime);
  write32(record + CTIME_AT + 4, status->st_ctim.tv_nsec);
  write32(record + MTIME_AT, status->st_mtime);
  write32(record + MTIME_AT + 4, status->st_mtim.tv_nsec);
  write32(record + DEV_AT, status->st_dev);
  write32(record + INODE_AT, status->st_ino);
  write32(record + MODE_AT, status->st_mode);
  write32(record + UID_AT, status->st_uid);
  write32(record + GID_AT, status->st_gid);
  write32(record + SIZE_AT, cached_size(status->st_size));
}

/* A small file costs only system calls. One read that stops just where the file should end spares `fstat`. */
static bool hash_in_one_read(Reader *reader, const char *path, size_t size, bool refuses_cr, uint8_t *oid) {
  if (size == 0 || size >= CHUNK) return false;
  int file = openat(reader->root, path, OPEN_FLAGS);
  if (file < 0) return false;
  bool is_whole = read(file, reader->chunk, CHUNK) == (ssize_t)size;
  close(file);
  if (!is_whole || (refuses_cr && memchr(reader->chunk, '\r', size))) return false;
  return start_blob(reader, (off_t)size) && libraries.update_digest(reader->digest, reader->chunk, size) &&
         libraries.finish_digest(reader->digest, oid, NULL);
}

static bool hash_file(const Hashing *hashing, Reader *reader, uint32_t slot) {
  const char *path = path_of(&hashing->files, slot);
  uint8_t *record = record_of(&hashing->files, slot), *oid = record + OID_AT;
  bool refuses_cr = hashing->plans[slot] == HASH_UNLESS_CR;
  struct stat status;
  /* Merely opening a device or a pipe can have effects. */
  if (hashing->checks_type &&
      (fstatat(reader->root, path, &status, AT_SYMLINK_NOFOLLOW) != 0 || !S_ISREG(status.st_mode)))
    return false;
  if (hashing->sizes && hash_in_one_read(reader, path, hashing->sizes[slot], refuses_cr, oid)) return true;
  int file = open_regular(reader, path, &status);
  if (file < 0) return false;
  record_status(record, &status);
  bool is_hashed = read_blob(reader, file, status.st_size, refuses_cr, NULL, oid);
  close(file);
  return is_hashed;
}

static void hash_turns(void *job) {
  Hashing *hashing = job;
  Reader *reader = open_reader(&hashing->files);
  if (!reader) return;
  for (uint32_t start, end; take_turn(&hashing->files, &start, &end);) {
    for (uint32_t slot = start; slot < end && !is_stopped(job); slot++)
      if (hashing->plans[slot] != LEAVE_OUT && hash_file(hashing, reader, slot))
        hashing->outcomes[slot] = HASHED;
    __atomic_fetch_add(hashing->done, end - start, __ATOMIC_RELAXED);
  }
  close_reader(reader);
}

napi_value hash_files(Request *request) {
  uint32_t start = number_field(request, "start"), end = number_field(request, "end");
  Hashing hashing = {
      .files = file_batch_fields(request, start, end),
      .plans = bytes_field(request, "plans", end).data,
      .outcomes = bytes_field(request, "outcomes", end).data,
      .sizes = is_given(request, "sizes") ? uint32s_field(request, "sizes", end).data : NULL,
      .done = uint32s_field(request, "done", 1).data,
      .checks_type = boolean_field(request, "checksType"),
  };
  unsigned threads = number_field(request, "threads");
  if (request->is_refused) return NULL;
  hashing.files.job.work = hash_turns;
  return run_job(request, threads, copy_to_heap(&hashing, sizeof hashing));
}
