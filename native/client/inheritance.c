/*
 * The server outlives the call that starts it, and answers other callers too. So it must not keep what was
 * meant for that one call, as by `ulimit`, `nice` or `taskset`. Where that cannot be undone, a later call
 * starts the server.
 */
#include "client.h"
#include <sched.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#define MIB ((rlim_t)1 << 20)

/* The first process stands for what is usual on this machine, or in this container. */
enum { INIT = 1 };
enum { IO_PRIORITY_OF_PROCESS = 1, DEFAULT_IO_PRIORITY = 0 };

/* The soft limit becomes `wanted`, or the hard limit if that is lower. The server needs at least `least`. */
static const struct {
  int resource;
  rlim_t least, wanted;
  Reason if_too_low;
} LIMITS[] = {
    {RLIMIT_FSIZE, 1024, RLIM_INFINITY, "the caller's limit on file size is too low"},
    {RLIMIT_NOFILE, 1024, RLIM_INFINITY, "the caller's limit on open files is too low"},
    {RLIMIT_NPROC, 256, RLIM_INFINITY, "the caller's limit on processes is too low"},
    {RLIMIT_CPU, 3600, RLIM_INFINITY, "the caller's limit on CPU time is too low"},
    {RLIMIT_DATA, 4096 * MIB, RLIM_INFINITY, "the caller's limit on data size is too low"},
    {RLIMIT_AS, 16384 * MIB, RLIM_INFINITY, "the caller's limit on address space is too low"},
    /* Each thread gets a stack of this size, so more is not better. */
    {RLIMIT_STACK, 2 * MIB, 8 * MIB, "the caller's limit on stack size is too low"},
};

static Reason lift_limits(void) {
  for (size_t rank = 0; rank < sizeof LIMITS / sizeof *LIMITS; rank++) {
    struct rlimit limit;
    if (getrlimit(LIMITS[rank].resource, &limit) != 0) continue;
    if (limit.rlim_max < LIMITS[rank].least) return LIMITS[rank].if_too_low;
    limit.rlim_cur = limit.rlim_max < LIMITS[rank].wanted ? limit.rlim_max : LIMITS[rank].wanted;
    setrlimit(LIMITS[rank].resource, &limit);
  }
  return NULL;
}

static void use_all_processors(void) {
  cpu_set_t own, usual;
  if (sched_getaffinity(0, sizeof own, &own) != 0 || sched_getaffinity(INIT, sizeof usual, &usual) != 0)
    return;
  CPU_OR(&own, &own, &usual);
  sched_setaffinity(0, sizeof own, &own);
}

/* False if it stays lower: raising a priority takes a privilege. musl has only stubs for the scheduler's
 * calls. */
static bool take_usual_priority(void) {
  int usual = getpriority(PRIO_PROCESS, INIT);
  if (usual < 0) usual = 0;
  setpriority(PRIO_PROCESS, 0, usual);
  syscall(SYS_sched_setscheduler, 0, SCHED_OTHER, &(struct sched_param){0});
  syscall(SYS_ioprio_set, IO_PRIORITY_OF_PROCESS, 0, DEFAULT_IO_PRIORITY);
  return getpriority(PRIO_PROCESS, 0) <= usual && syscall(SYS_sched_getscheduler, 0) != SCHED_IDLE;
}

Reason shed_inheritance(bool is_asked_for) {
  umask(077);
  use_all_processors();
  Reason reason = lift_limits();
  /* A slow server is better than none to someone who asks for one. */
  if (!take_usual_priority() && !is_asked_for && !reason) return "the caller's priority is too low";
  return reason;
}
