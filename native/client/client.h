/*
 * The client of tsgit's server, for Linux. It sends its arguments and surroundings, and copies back two
 * streams and an exit code. Without a whole answer, it becomes the ordinary command.
 *
 * The same program is also installed under the name `git`. There it becomes the real git instead, which must
 * find the process as the caller made it. So no code here changes a signal's handling, sets a timer or leaves
 * a child, and every descriptor closes on exec.
 *
 * A function that returns `Reason` gives NULL on success, and otherwise says why the call is not served.
 */
#ifndef TSGIT_CLIENT_H
#define TSGIT_CLIENT_H

#include <limits.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

typedef const char *Reason;

extern char **environ;

/* Exit codes, as shells and git use them. */
enum { CANNOT_RUN = 126, NOT_FOUND = 127, FATAL = 128 };

/* The name under which this program runs. */
typedef enum { AS_TSGIT, AS_GIT } Role;

/* place.c: where the server of this user and this build is found. The twin of src/server/place.ts. */
typedef struct {
  /* A descriptor of the folder that holds the socket and the lock. */
  int folder;
  /* The name of both, without the ending. */
  char stem[72];
  /* The server's program. */
  char script[PATH_MAX];
} Place;

/* With links resolved. False if this program cannot tell where it lies. */
bool find_own_file(char *path);
/* False if the path does not fit into PATH_MAX bytes, or this program cannot tell where it lies. */
bool find_package_file(char *path, const char *name);
Reason open_place(Place *);

/* exchange.c: one request and its reply, as src/server/protocol.ts describes them. */
typedef struct {
  uint8_t *bytes;
  size_t length;
} Reply;

typedef struct {
  uint8_t kind;
  const uint8_t *bytes;
  size_t length;
} Frame;

enum { WORKING = 'w', TICKET = 't', DECLINED = 'd', OUTPUT = '1', MESSAGES = '2', EXIT_CODE = 'x' };

extern const char NOT_RUNNING[], SILENT[];

Reason connect_to_server(const Place *, int *connection, pid_t *server);
/* On success, the reply ends with the exit code. */
Reason ask_server(int connection, Role, char **arguments, Reply *);
/* Takes the frame at `*at` and moves on. False if no whole frame is there. */
bool next_frame(const Reply *, size_t *at, Frame *);

/* inheritance.c: makes this process fit to become the server, whatever its parent has set for it. */
Reason shed_inheritance(bool is_asked_for);

/* background.c: none of these waits, and what they leave running has nothing of the caller's. */
void start_server(const Place *, const char *node, bool is_asked_for);
void watch_silent_server(const Place *, int connection, pid_t server);
/* Whether an earlier call has given up on the server, which has not stirred since. */
bool is_known_to_be_silent(const Place *);

/* real-git.c: the next `git` on the PATH. */
typedef struct {
  char path[PATH_MAX];
  /* Why it may answer otherwise than the server expects of git, or NULL. */
  Reason doubt;
} RealGit;

/* Also takes this program's folder off the PATH. False if there is no other git. */
bool find_real_git(RealGit *);
/* Returns only if that fails, with the exit code. */
int become_real_git(RealGit *, int argc, char **argv);

#endif
