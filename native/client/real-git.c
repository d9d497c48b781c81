/*
 * Finds the git that the caller would have run without this program, and becomes it.
 *
 * Two wrappers named `git` can find each other on the PATH, and then call each other for ever. So this one
 * takes its own folder off the PATH before it goes on, and whatever comes next cannot come back.
 */
#include "client.h"
#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/auxv.h>
#include <sys/stat.h>
#include <unistd.h>

/* What the C library searches if the variable is unset. */
static const char DEFAULT_PATH[] = "/bin:/usr/bin";

/* One folder of the PATH. Its name does not end in a NUL, and is empty for the current folder. */
typedef struct {
  const char *name;
  int length;
} Folder;

/* Moves `*rest` past the folder, or to NULL after the last. */
static Folder next_folder(const char **rest) {
  const char *end = strchrnul(*rest, ':');
  Folder folder = {*rest, (int)(end - *rest)};
  *rest = *end ? end + 1 : NULL;
  return folder;
}

static bool join(char *path, Folder folder, const char *name) {
  if (folder.length == 0) folder = (Folder){".", 1};
  return snprintf(path, PATH_MAX, "%.*s/%s", folder.length, folder.name, name) < PATH_MAX;
}

typedef enum { NO_GIT, THIS_PROGRAM, OTHER_GIT } Finding;

/* A link to this program counts as this program. A copy is another git, which takes its own folder off in
 * turn. */
static Finding look_for_git(char *path, Folder folder, const struct stat *own) {
  struct stat found;
  if (!join(path, folder, "git") || stat(path, &found) != 0 || !S_ISREG(found.st_mode)) return NO_GIT;
  if (found.st_dev == own->st_dev && found.st_ino == own->st_ino) return THIS_PROGRAM;
  return access(path, X_OK) == 0 ? OTHER_GIT : NO_GIT;
}

/* Git installs git-upload-pack beside itself, and wrappers do not. */
static bool is_git_itself(const char *program) {
  static const char ENDING[] = "-upload-pack";
  char path[PATH_MAX + sizeof ENDING];
  return *program == '/' && realpath(program, path) && access(strcat(path, ENDING), F_OK) == 0;
}

static bool holds_only_git(Folder folder) {
  char path[PATH_MAX];
  DIR *listing = join(path, folder, ".") ? opendir(path) : NULL;
  if (!listing) return false;
  int count = 0;
  for (struct dirent *each; count < 2 && (each = readdir(listing));) count += *each->d_name != '.';
  closedir(listing);
  return count == 1;
}

/* Someone may have linked this program into a folder such as ~/bin, whose other programs git's hooks need.
 * That folder stays if git itself comes next, since there can then be no loop. */
static bool leave_path(const char *path, const struct stat *own, bool is_git_next) {
  char file[PATH_MAX], *kept = malloc(strlen(path) + 2), *end = kept;
  if (!kept) return false;
  for (const char *rest = path; rest;) {
    Folder folder = next_folder(&rest);
    if (look_for_git(file, folder, own) == THIS_PROGRAM && (!is_git_next || holds_only_git(folder))) continue;
    end += sprintf(end, "%.*s:", folder.length, folder.name);
  }
  /* The colon after the last folder. */
  end[end > kept ? -1 : 0] = '\0';
  bool is_set = setenv("PATH", kept, true) == 0;
  free(kept);
  return is_set;
}

/* Returns the rest of the PATH, or NULL if this program is last on it or not on it at all. */
static const char *after_own_folder(const char *rest, const struct stat *own, bool *has_passed_git) {
  char file[PATH_MAX];
  while (rest) {
    Finding finding = look_for_git(file, next_folder(&rest), own);
    if (finding == THIS_PROGRAM) return rest;
    *has_passed_git |= finding == OTHER_GIT && is_git_itself(file);
  }
  *has_passed_git = false;
  return NULL;
}

static bool find_other_git(char *file, const char *rest, const struct stat *own) {
  while (rest)
    if (look_for_git(file, next_folder(&rest), own) == OTHER_GIT) return true;
  return false;
}

bool find_real_git(RealGit *git) {
  struct stat own = {0};
  /* The path by which this program was run. */
  stat((const char *)getauxval(AT_EXECFN), &own);
  const char *given = getenv("PATH"), *path = given ? given : DEFAULT_PATH;
  /* A wrapper earlier on the PATH may be the caller, and must not run twice. */
  bool has_passed_git = false;
  bool is_later = find_other_git(git->path, after_own_folder(path, &own, &has_passed_git), &own);
  if (!is_later && !find_other_git(git->path, path, &own)) return false;
  bool is_git = is_git_itself(git->path);
  git->doubt = is_git ? NULL : "the next git on the PATH may be a wrapper";
  /* The server reads the system config of the first git on the PATH. */
  if (is_later && has_passed_git) git->doubt = "another git comes earlier on the PATH";
  return !given || leave_path(path, &own, is_git);
}

int become_real_git(RealGit *git, int argc, char **argv) {
  /* A git that can be moved may look for its other files beside the path in its first argument. */
  const char *slash = strrchr(argv[0], '/');
  if (slash && !strcmp(slash, "/git")) argv[0] = git->path;
  /* A shell puts the path of the program that it runs into this variable. */
  const char *last = getenv("_");
  if (last && !strcmp(last, (const char *)getauxval(AT_EXECFN))) setenv("_", git->path, true);
  execv(git->path, argv);
  /* As in a shell, a file that the kernel cannot run is taken for a script. */
  char **command = errno == ENOEXEC ? calloc((size_t)argc + 2, sizeof *command) : NULL;
  if (command) {
    memcpy(command + 1, argv, (size_t)argc * sizeof *command);
    command[0] = "sh";
    command[1] = git->path;
    execv("/bin/sh", command);
  }
  int error = errno;
  free(command);
  fprintf(stderr, "tsgit: cannot run %s: %s\n", git->path, strerror(error));
  return error == ENOENT ? NOT_FOUND : CANNOT_RUN;
}
