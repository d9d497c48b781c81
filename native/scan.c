/* The bulk lstat. It makes the words that src/stat/observation.ts defines, and keeps those that raise a
 * doubt. */
#include "job.h"
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { TYPE = 1, EXECUTABLE = 2, MTIME = 4, CTIME = 8, UID = 16, GID = 32, INODE = 64, SIZE = 128 };
enum { RECENT = 256, ZERO_SIZE = 512, FLAGGED = 1024, UNSEEN = 2048 };
enum { MTIME_NANOSECONDS = 4096, CTIME_NANOSECONDS = 8192, DEVICE = 16384, RECENT_CTIME = 32768 };
enum { LINKED = 01000 << 16 };
enum { NEXT_RANK, LSTAT_CALLS, CANCELLED };
enum { ENTRIES_A_TURN = 128 };

typedef struct {
  Job job;
  const uint8_t *bytes;
  /* Without a selection, the ranks of the results are the positions of the entries. */
  const uint32_t *offsets, *selection;
  uint32_t *observations, *progress;
  uint8_t *doubtful;
  uint32_t count, oid_size, skip_flags, recent_from, doubts;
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
  uint32_t size = cached_size(file->st_size);
  return (mode_changes & S_IFMT ? TYPE : 0) |
         (S_ISREG(file->st_mode) && mode_changes & S_IXUSR ? EXECUTABLE : 0) |
         (read32(entry + MTIME_AT) != (uint32_t)file->st_mtime ? MTIME : 0) |
         (read32(entry + CTIME_AT) != (uint32_t)file->st_ctime ? CTIME : 0) |
         (read32(entry + MTIME_AT + 4) != (uint32_t)file->st_mtim.tv_nsec ? MTIME_NANOSECONDS : 0) |
         (read32(entry + CTIME_AT + 4) != (uint32_t)file->st_ctim.tv_nsec ? CTIME_NANOSECONDS : 0) |
         (read32(entry + DEV_AT) != (uint32_t)file->st_dev ? DEVICE : 0) |
         (read32(entry + UID_AT) != (uint32_t)file->st_uid ? UID : 0) |
         (read32(entry + GID_AT) != (uint32_t)file->st_gid ? GID : 0) |
         (read32(entry + INODE_AT) != (uint32_t)file->st_ino ? INODE : 0) |
         (read32(entry + SIZE_AT) != size ? SIZE : 0);
}

static uint32_t observe(const Scan *scan, int root, KnownDirectory *known, const uint8_t *entry,
                        uint32_t *calls) {
  const uint8_t *flag_words = entry + OID_AT + scan->oid_size;
  uint32_t flags = read16(flag_words) & (ASSUME_UNCHANGED | STAGE_MASK);
  if (read16(flag_words) & HAS_EXTENDED_FLAGS) flags |= read16(flag_words + 2) << 16;
  uint32_t word = (flags ? FLAGGED : 0) | (read32(entry + MTIME_AT) >= scan->recent_from ? RECENT : 0) |
                  (read32(entry + SIZE_AT) == 0 ? ZERO_SIZE : 0);
  const char *path = (const char *)entry + header_length(entry, scan->oid_size);
  struct stat file;
  if (flags & scan->skip_flags || !is_in_real_directory(root, known, path)) return word | UNSEEN;
  ++*calls;
  if (fstatat(root, path, &file, AT_SYMLINK_NOFOLLOW) != 0) return word | UNSEEN;
  if ((uint32_t)file.st_ctime >= scan->recent_from) word |= RECENT_CTIME;
  if (file.st_nlink > 1) word |= LINKED;
  return word | differences(entry, &file) | ((uint32_t)file.st_mode << 16 & ~(uint32_t)LINKED);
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
      uint32_t word = observe(scan, root, &known, scan->bytes + scan->offsets[position], &calls);
      if (word & scan->doubts) scan->observations[rank] = word, scan->doubtful[rank] = 1;
    }
  }
  __atomic_fetch_add(&scan->progress[LSTAT_CALLS], calls, __ATOMIC_RELAXED);
  if (root >= 0) close(root);
}

/* The entries have been checked, and lie in private memory: nothing done to the index file can reach them. */
napi_value observe_files(napi_env env, napi_callback_info info) {
  napi_value request = request_of(env, info);
  Array observations = array_property(env, request, "observations");
  Scan *scan = malloc(sizeof *scan);
  if (!scan) abort();
  *scan = (Scan){
      .bytes = array_property(env, request, "bytes").data,
      .offsets = array_property(env, request, "offsets").data,
      .selection = array_property(env, request, "selection").data,
      .progress = array_property(env, request, "progress").data,
      .observations = observations.data,
      .doubtful = array_property(env, request, "doubtful").data,
      .doubts = number_property(env, request, "doubts"),
      .count = (uint32_t)observations.length,
      .oid_size = number_property(env, request, "oidSize"),
      .skip_flags = number_property(env, request, "skipFlags"),
      .recent_from = number_property(env, request, "recentFrom"),
      .root = array_property(env, request, "root").data,
  };
  scan->job = (Job){.work = scan_entries, .stop = &scan->progress[CANCELLED]};
  return run_job(env, request, number_property(env, request, "threads"), &scan->job);
}
