/* The bulk lstat. It makes the stat bits of src/stat/stat-bits.ts, and keeps those that are wanted. */
#include "addon.h"
#include "entry.h"
#include "job.h"
#include <limits.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { TYPE = 1, EXECUTABLE = 2, MTIME = 4, CTIME = 8, UID = 16, GID = 32, INODE = 64, SIZE = 128 };
enum { RECENT = 256, ZERO_SIZE = 512, FLAGGED = 1024, UNSEEN = 2048 };
enum { MTIME_NANOSECONDS = 4096, CTIME_NANOSECONDS = 8192, DEVICE = 16384, RECENT_CTIME = 32768 };
/* The upper half of a bits is the file's mode, but for the sticky bit, which says this instead. */
enum { LINKED = 01000 << 16 };
enum { NEXT_RANK, LSTAT_CALLS, CANCELLED, PROGRESS_LENGTH };
enum { ENTRIES_A_TURN = 128 };

typedef struct {
  Job job;
  Table table;
  /* Without a selection, the ranks of the results are the positions of the entries. */
  const uint32_t *selection;
  uint32_t *stat_bits, *progress;
  uint8_t *is_wanted;
  uint32_t count, skip_flags, recent_from, wanted_bits;
  const char *root;
} Scan;

/* The last directory found to have no symbolic link on the way, with its closing slash. */
typedef struct {
  char path[PATH_MAX];
  size_t length;
} KnownDirectory;

static bool is_in_real_directory(int root, KnownDirectory *known, const char *path) {
  const char *last_slash = strrchr(path, '/');
  size_t length = last_slash ? (size_t)(last_slash - path) + 1 : 0, shared = 0;
  if (length <= known->length && memcmp(path, known->path, length) == 0) return true;
  if (length >= PATH_MAX) return false;
  while (shared < known->length && path[shared] == known->path[shared]) shared++;
  while (shared > 0 && path[shared - 1] != '/') shared--;
  known->length = shared;
  for (size_t at = shared; at < length; at++) {
    if (path[at] == '/') {
      struct stat status;
      known->path[at] = '\0';
      if (fstatat(root, known->path, &status, AT_SYMLINK_NOFOLLOW) != 0 || !S_ISDIR(status.st_mode))
        return false;
      known->length = at + 1;
    }
    known->path[at] = path[at];
  }
  return true;
}

static uint32_t differences(const uint8_t *entry, const struct stat *file) {
  uint32_t mode_changes = read32(entry + MODE_AT) ^ file->st_mode;
  uint32_t bits = 0;
  if (mode_changes & S_IFMT) bits |= TYPE;
  if (S_ISREG(file->st_mode) && (mode_changes & S_IXUSR)) bits |= EXECUTABLE;
  if (read32(entry + MTIME_AT) != (uint32_t)file->st_mtime) bits |= MTIME;
  if (read32(entry + CTIME_AT) != (uint32_t)file->st_ctime) bits |= CTIME;
  if (read32(entry + MTIME_AT + 4) != (uint32_t)file->st_mtim.tv_nsec) bits |= MTIME_NANOSECONDS;
  if (read32(entry + CTIME_AT + 4) != (uint32_t)file->st_ctim.tv_nsec) bits |= CTIME_NANOSECONDS;
  if (read32(entry + DEV_AT) != (uint32_t)file->st_dev) bits |= DEVICE;
  if (read32(entry + UID_AT) != (uint32_t)file->st_uid) bits |= UID;
  if (read32(entry + GID_AT) != (uint32_t)file->st_gid) bits |= GID;
  if (read32(entry + INODE_AT) != (uint32_t)file->st_ino) bits |= INODE;
  if (read32(entry + SIZE_AT) != cached_size(file->st_size)) bits |= SIZE;
  return bits;
}

static uint32_t stat_bits_of(const Scan *scan, int root, KnownDirectory *known, const uint8_t *entry,
                             uint32_t *calls) {
  const uint8_t *flag_words = entry + OID_AT + scan->table.oid_size;
  uint32_t flags = read16(flag_words) & (ASSUME_UNCHANGED | STAGE_MASK);
  if (read16(flag_words) & HAS_EXTENDED_FLAGS) flags |= read16(flag_words + 2) << 16;
  uint32_t bits = (flags ? FLAGGED : 0) | (read32(entry + MTIME_AT) >= scan->recent_from ? RECENT : 0) |
                  (read32(entry + SIZE_AT) == 0 ? ZERO_SIZE : 0);
  const char *path = (const char *)entry + header_length(entry, scan->table.oid_size);
  struct stat file;
  if (flags & scan->skip_flags || !is_in_real_directory(root, known, path)) return bits | UNSEEN;
  ++*calls;
  if (fstatat(root, path, &file, AT_SYMLINK_NOFOLLOW) != 0) return bits | UNSEEN;
  if ((uint32_t)file.st_ctime >= scan->recent_from) bits |= RECENT_CTIME;
  if (file.st_nlink > 1) bits |= LINKED;
  return bits | differences(entry, &file) | ((uint32_t)file.st_mode << 16 & ~(uint32_t)LINKED);
}

static void scan_entries(void *job) {
  const Scan *scan = job;
  int root = open_work_tree(scan->root);
  KnownDirectory known = {.length = 0};
  uint32_t calls = 0;
  while (!is_stopped(&scan->job)) {
    uint32_t start = __atomic_fetch_add(&scan->progress[NEXT_RANK], ENTRIES_A_TURN, __ATOMIC_RELAXED);
    if (start >= scan->count) break;
    for (uint32_t rank = start;
         rank < start + ENTRIES_A_TURN && rank < scan->count && !is_stopped(&scan->job); rank++) {
      uint32_t position = scan->selection ? scan->selection[rank] : rank;
      uint32_t bits =
          stat_bits_of(scan, root, &known, scan->table.bytes + scan->table.offsets[position], &calls);
      if (!(bits & scan->wanted_bits)) continue;
      scan->stat_bits[rank] = bits;
      scan->is_wanted[rank] = 1;
    }
  }
  __atomic_fetch_add(&scan->progress[LSTAT_CALLS], calls, __ATOMIC_RELAXED);
  if (root >= 0) close(root);
}

napi_value lstat_entries(Request *request) {
  Array stat_bits = uint32s_field(request, "statBits", 0);
  size_t count = stat_bits.length;
  bool has_selection = is_given(request, "selection");
  Scan scan = {
      .table = table_fields(request, has_selection ? 0 : count),
      .selection = has_selection ? uint32s_field(request, "selection", count).data : NULL,
      .progress = uint32s_field(request, "progress", PROGRESS_LENGTH).data,
      .stat_bits = stat_bits.data,
      .is_wanted = bytes_field(request, "isWanted", count).data,
      .wanted_bits = number_field(request, "wantedBits"),
      .count = (uint32_t)count,
      .skip_flags = number_field(request, "skipFlags"),
      .recent_from = number_field(request, "recentFrom"),
      .root = path_field(request, "root"),
  };
  unsigned threads = number_field(request, "threads");
  if (request->is_refused) return NULL;
  scan.job = (Job){.work = scan_entries, .stop = &scan.progress[CANCELLED]};
  return run_job(request, threads, copy_to_heap(&scan, sizeof scan));
}
