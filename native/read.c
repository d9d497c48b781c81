/*
 * Reads one plain file for a diff. Through Node, the objects made of the stat data cost more than the
 * reading. Anything out of the ordinary, such as a file that changes meanwhile, is left to
 * src/diff/side-content.ts.
 */
#include "addon.h"
#include "file-batch.h"
#include <string.h>
#include <unistd.h>

enum { LONGEST_PATH = 1024 };

/* Whether each directory after the first `root_length` bytes of the path is a real one, and not a link. */
static bool has_real_directories(char *path, size_t root_length) {
  for (char *slash = strchr(path + root_length, '/'); slash; slash = strchr(slash + 1, '/')) {
    struct stat status;
    *slash = '\0';
    bool is_real = lstat(path, &status) == 0 && S_ISDIR(status.st_mode);
    *slash = '/';
    if (!is_real) return false;
  }
  return true;
}

/* Returns a buffer and sets `mode[0]`, or else returns nothing. */
napi_value read_plain_file(Request *request) {
  const char *given = path_field(request, "path");
  uint32_t root_length = number_field(request, "rootLength"), largest = number_field(request, "largest");
  uint32_t *mode = uint32s_field(request, "mode", 1).data;
  if (request->is_refused) return NULL;
  char path[LONGEST_PATH];
  size_t length = strlen(given);
  if (length >= sizeof path || root_length > length) return NULL;
  memcpy(path, given, length + 1);
  struct stat status;
  /* Merely opening a device or a pipe can have effects. */
  if (!has_real_directories(path, root_length) || lstat(path, &status) != 0 || !S_ISREG(status.st_mode))
    return NULL;
  int file = open(path, OPEN_FLAGS);
  if (file < 0) return NULL;
  napi_value content = NULL;
  void *bytes = NULL;
  bool is_read = fstat(file, &status) == 0 && S_ISREG(status.st_mode) && status.st_size <= largest &&
                 napi_create_buffer(request->env, (size_t)status.st_size, &bytes, &content) == napi_ok &&
                 read(file, bytes, (size_t)status.st_size) == status.st_size;
  close(file);
  *mode = status.st_mode;
  return is_read ? content : NULL;
}
