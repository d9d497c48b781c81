/*
 * Threads that share a table of descriptors contend for it in every call. Where Linux allows, a thread takes an empty
 * table of its own, in which it can also close many files with one call.
 */
#include "addon.h"
#include <fcntl.h>
#include <limits.h>
#include <pthread.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/syscall.h>
#else
#define O_PATH O_RDONLY
#endif

enum { FIRST_AFTER_STDIO = 3, UNSHARE = 2, MOST_LEFT_OPEN = 32 };

static bool close_from(int first, int flags) {
/* The thread sanitizer would take equal numbers in two tables for one file. */
#if defined SYS_close_range && !defined __SANITIZE_THREAD__
  return syscall(SYS_close_range, first, ~0u, flags) == 0;
#else
  return (void)first, (void)flags, false;
#endif
}

/* Node's signal handler writes to a descriptor, which such a thread no longer has. */
static bool block_signals(void) {
  sigset_t all;
  return sigfillset(&all) == 0 && pthread_sigmask(SIG_BLOCK, &all, NULL) == 0;
}

Descriptors open_descriptors(const char *root, bool may_be_private) {
  bool is_private = may_be_private && block_signals() && close_from(FIRST_AFTER_STDIO, UNSHARE);
  int descriptor = open(root, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  return (Descriptors){.root = descriptor, .is_private = is_private, .directory = descriptor, .path = ""};
}

int open_file(Descriptors *open, const char *path, int flags) {
  const char *last_slash = strrchr(path, '/');
  size_t length = last_slash ? (size_t)(last_slash - path) + 1 : 0;
  char directory[PATH_MAX];
  if (!open->is_private || open->root < 0 || length >= PATH_MAX) return openat(open->root, path, flags);
  if (length != open->length || memcmp(path, open->path, length) != 0) {
    memcpy(directory, path, length);
    directory[length] = '\0';
    close_from(open->root + 1, 0);
    open->directory = length == 0 ? open->root : openat(open->root, directory, O_PATH | O_DIRECTORY);
    open->path = path;
    open->length = length;
  }
  return openat(open->directory, path + length, flags);
}

void close_file(const Descriptors *descriptors, int file) {
  if (!descriptors->is_private) close(file);
  else if (file >= descriptors->directory + MOST_LEFT_OPEN) close_from(descriptors->directory + 1, 0);
}

void close_descriptors(const Descriptors *descriptors) {
  if (descriptors->is_private) close_from(FIRST_AFTER_STDIO, 0);
  else if (descriptors->root >= 0) close(descriptors->root);
}
