#include "client.h"
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/auxv.h>
#include <sys/stat.h>
#include <unistd.h>

/* The names that lead from the package to this program: prebuilds/linux-x64/client/tsgit, or .../as-git/git.
 */
enum { DEPTH_IN_PACKAGE = 4 };

bool find_own_file(char *path) {
  ssize_t length = readlink("/proc/self/exe", path, PATH_MAX);
  /* Without /proc no server can run, but the ordinary command can. */
  if (length < 0) return realpath((const char *)getauxval(AT_EXECFN), path) != NULL;
  if (length < PATH_MAX) path[length] = '\0';
  return length < PATH_MAX;
}

bool find_package_file(char *path, const char *name) {
  if (!find_own_file(path)) return false;
  ssize_t length = (ssize_t)strlen(path);
  for (int level = 0; level < DEPTH_IN_PACKAGE; level++) {
    const char *slash = memrchr(path, '/', (size_t)length);
    if (!slash) return false;
    length = slash - path;
  }
  return snprintf(path + length, (size_t)(PATH_MAX - length), "/%s", name) < PATH_MAX - length;
}

/* After `su` or `sudo -E`, the variable may still name the folder of the user before. */
static const char *runtime_folder(void) {
  const char *given = getenv("XDG_RUNTIME_DIR");
  if (!given || *given != '/') return "/tmp";
  struct stat status;
  bool is_anothers = stat(given, &status) == 0 ? status.st_uid != geteuid() : errno == EACCES;
  return is_anothers ? "/tmp" : given;
}

static Reason open_folder(Place *place) {
  char path[PATH_MAX];
  if (snprintf(path, sizeof path, "%s/tsgit-%u", runtime_folder(), (unsigned)geteuid()) >= PATH_MAX)
    return "XDG_RUNTIME_DIR is too long";
  int flags = O_PATH | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC;
  place->folder = open(path, flags);
  if (place->folder < 0) {
    mkdir(path, S_IRWXU);
    place->folder = open(path, flags);
  }
  struct stat status;
  if (place->folder < 0 || fstat(place->folder, &status) != 0) return "the socket's folder cannot be opened";
  /* Descriptors are given out from the lowest that is free. */
  if (place->folder <= STDERR_FILENO) return "a standard stream is closed";
  if (status.st_uid != geteuid() || (status.st_mode & 077) != 0) return "the socket's folder is not private";
  /* It was made under a umask that takes rights from the owner. */
  if ((status.st_mode & S_IRWXU) != S_IRWXU) chmod(path, S_IRWXU);
  return NULL;
}

/* Every build or install makes the server's program anew, so its stat data tells one from another. */
Reason open_place(Place *place) {
  struct stat status;
  if (!find_package_file(place->script, "dist/bundle/server.cjs") || stat(place->script, &status) != 0)
    return "the package has no server";
  snprintf(place->stem, sizeof place->stem, "%llx-%llx-%llx", (unsigned long long)status.st_dev,
           (unsigned long long)status.st_ino,
           (unsigned long long)status.st_ctim.tv_sec * 1000000000 +
               (unsigned long long)status.st_ctim.tv_nsec);
  return open_folder(place);
}
