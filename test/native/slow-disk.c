/* For LD_PRELOAD: each call named by SLOW_CALL takes half a second, and creates the file SLOW_CALL_MADE. */
#define _GNU_SOURCE
#include <dirent.h>
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static void *after_delay(const char *call) {
  if (strcmp(call, getenv("SLOW_CALL")) == 0) {
    close(creat(getenv("SLOW_CALL_MADE"), 0600));
    usleep(500000);
  }
  return dlsym(RTLD_NEXT, call);
}

#define REAL(call) ((__typeof__(&call))dlsym(RTLD_NEXT, #call))
#define SLOWED(call) ((__typeof__(&call))after_delay(#call))

int fstatat64(int directory, const char *path, struct stat64 *status, int flags) {
  return SLOWED(fstatat64)(directory, path, status, flags);
}

/* Only for a directory that holds a file named "slow", as some runtimes list others for themselves. */
struct dirent64 *readdir64(DIR *directory) {
  int saved_errno = errno;
  bool is_slow = faccessat(dirfd(directory), "slow", F_OK, 0) == 0;
  errno = saved_errno;
  return (is_slow ? SLOWED(readdir64) : REAL(readdir64))(directory);
}

ssize_t pwrite64(int file, const void *bytes, size_t length, off64_t at) {
  return SLOWED(pwrite64)(file, bytes, length, at);
}
