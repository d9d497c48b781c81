/* Finds the names in tracked directories that the table lacks. See src/worktree/directory-survey.ts. */
#include "addon.h"
#include "entry.h"
#include "job.h"
#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* The entries from `start` to `end`, whose first `length` bytes name the directory, with its slash. */
typedef struct {
  uint32_t start, end;
  size_t length;
} Directory;

typedef struct {
  Job job;
  Table table;
  const char *root;
  /* The lock guards all below it. */
  pthread_mutex_t lock;
  pthread_cond_t changed;
  Directory *waiting;
  char *records;
  size_t waiting_count, waiting_room, unfinished, records_length, records_room;
} Listing;

/* Grows a block of `*room` bytes, if it must. */
static void *with_room(void *block, size_t *room, size_t needed) {
  if (needed <= *room) return block;
  *room = 2 * needed;
  block = realloc(block, *room);
  if (!block) abort();
  return block;
}

/* The first entry of the directory whose name inside it does not sort before `name`. */
static uint32_t lower_bound(const Listing *listing, Directory within, const char *name) {
  while (within.start < within.end) {
    uint32_t middle = within.start + (within.end - within.start) / 2;
    if (strcmp(path_at(&listing->table, middle) + within.length, name) < 0) within.start = middle + 1;
    else within.end = middle;
  }
  return within.start;
}

static void enqueue(Listing *listing, Directory directory) {
  pthread_mutex_lock(&listing->lock);
  listing->waiting =
      with_room(listing->waiting, &listing->waiting_room, (listing->waiting_count + 1) * sizeof directory);
  listing->waiting[listing->waiting_count++] = directory;
  listing->unfinished++;
  pthread_cond_signal(&listing->changed);
  pthread_mutex_unlock(&listing->lock);
}

/* A record is a letter for the kind, the path, and a NUL. */
static void record(Listing *listing, char kind, Directory directory, const char *name) {
  size_t size = 1 + directory.length + strlen(name) + 1;
  pthread_mutex_lock(&listing->lock);
  listing->records = with_room(listing->records, &listing->records_room, listing->records_length + size);
  char *at = listing->records + listing->records_length;
  *at = kind;
  memcpy(at + 1, path_at(&listing->table, directory.start), directory.length);
  strcpy(at + 1 + directory.length, name);
  listing->records_length += size;
  pthread_mutex_unlock(&listing->lock);
}

/* False if the name cannot be classified here. */
static bool classify(Listing *listing, Directory directory, const struct dirent *found) {
  const char *name = found->d_name;
  size_t length = strlen(name);
  char bound[NAME_MAX + 2];
  if (found->d_type == DT_UNKNOWN || length > NAME_MAX) return false;
  if (found->d_type == DT_REG || found->d_type == DT_LNK) {
    uint32_t position = lower_bound(listing, directory, name);
    if (position == directory.end || strcmp(path_at(&listing->table, position) + directory.length, name) != 0)
      record(listing, 'f', directory, name);
  } else if (found->d_type == DT_DIR && strcmp(name, ".") != 0 && strcmp(name, "..") != 0) {
    /* The paths inside it sort from "name/" up to "name0". */
    memcpy(bound, name, length);
    strcpy(bound + length, "/");
    uint32_t start = lower_bound(listing, directory, bound);
    bound[length] = '/' + 1;
    uint32_t end = lower_bound(listing, directory, bound);
    if (start < end) enqueue(listing, (Directory){start, end, directory.length + length + 1});
    else record(listing, 'd', directory, name);
  }
  return true;
}

static bool read_directory(Listing *listing, int root, Directory directory) {
  char path[PATH_MAX] = ".";
  if (directory.length >= PATH_MAX || is_stopped(&listing->job)) return false;
  /* Without its closing slash, which would defeat O_NOFOLLOW. */
  if (directory.length > 0) memcpy(path, path_at(&listing->table, directory.start), directory.length - 1);
  int descriptor = openat(root, path, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
  DIR *stream = descriptor < 0 ? NULL : fdopendir(descriptor);
  if (!stream) {
    if (descriptor >= 0) close(descriptor);
    return false;
  }
  bool is_complete = false;
  while (!is_stopped(&listing->job)) {
    /* Only `errno` tells the end from an error. */
    errno = 0;
    const struct dirent *found = readdir(stream);
    is_complete = !found && errno == 0;
    if (!found || !classify(listing, directory, found)) break;
  }
  closedir(stream);
  return is_complete;
}

static void read_directories(void *job) {
  Listing *listing = job;
  int root = open_work_tree(listing->root);
  pthread_mutex_lock(&listing->lock);
  while (listing->unfinished > 0) {
    if (listing->waiting_count == 0) {
      pthread_cond_wait(&listing->changed, &listing->lock);
      continue;
    }
    Directory directory = listing->waiting[--listing->waiting_count];
    pthread_mutex_unlock(&listing->lock);
    /* TypeScript reads such a directory for itself, and says what is wrong with it. */
    if (!read_directory(listing, root, directory)) record(listing, '?', directory, "");
    pthread_mutex_lock(&listing->lock);
    if (--listing->unfinished == 0) pthread_cond_broadcast(&listing->changed);
  }
  pthread_mutex_unlock(&listing->lock);
  if (root >= 0) close(root);
}

static napi_value copy_records(napi_env env, void *job) {
  Listing *listing = job;
  napi_value records = NULL;
  napi_create_buffer_copy(env, listing->records_length, listing->records ? listing->records : "", NULL,
                          &records);
  return records;
}

static void release_listing(void *job) {
  Listing *listing = job;
  pthread_mutex_destroy(&listing->lock);
  pthread_cond_destroy(&listing->changed);
  free(listing->waiting);
  free(listing->records);
}

napi_value list_untracked(Request *request) {
  Directory top = {.start = number_field(request, "start"),
                   .end = number_field(request, "end"),
                   .length = number_field(request, "directoryLength")};
  check_field(request, "end", top.end > top.start, "after 'start'");
  Listing fields = {
      .job = {.work = read_directories, .result = copy_records, .release = release_listing},
      .table = table_fields(request, top.end),
      .root = path_field(request, "root"),
  };
  fields.job.stop = uint32s_field(request, "stop", 1).data;
  unsigned threads = number_field(request, "threads");
  if (request->is_refused) return NULL;
  Listing *listing = copy_to_heap(&fields, sizeof fields);
  pthread_mutex_init(&listing->lock, NULL);
  pthread_cond_init(&listing->changed, NULL);
  enqueue(listing, top);
  return run_job(request, threads, &listing->job);
}
