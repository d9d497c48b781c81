/* Work that runs on threads of the addon's own, and resolves a promise. */
#ifndef TSGIT_JOB_H
#define TSGIT_JOB_H

#include "request.h"
#include <fcntl.h>
#include <pthread.h>

enum { MOST_THREADS = 16 };

/* The first member of a struct, which its functions are given. */
typedef struct Job {
  /* Runs on each thread, and must return soon once `is_stopped`. */
  void (*work)(void *job);
  /* Optional: the value of the promise. */
  napi_value (*result)(napi_env, void *job);
  /* Optional: frees what the struct points to. */
  void (*release)(void *job);
  /* Only for work that sleeps until an event: ends the sleep. Such work never runs on the calling thread. */
  void (*wake)(void *job);
  /* Optional: a flag in the request, by which TypeScript stops the job. */
  const uint32_t *stop;

  /* The rest is for job.c. A job is abandoned when its process or its JavaScript thread ends. */
  bool is_abandoned, has_ended;
  unsigned thread_count, working_count;
  pthread_t threads[MOST_THREADS];
  napi_ref request;
  napi_deferred deferred;
  napi_threadsafe_function report;
  struct Job *next;
} Job;

static inline bool is_stopped(const Job *job) {
  return __atomic_load_n(&job->is_abandoned, __ATOMIC_RELAXED) ||
         (job->stop && __atomic_load_n(job->stop, __ATOMIC_RELAXED));
}

void *copy_to_heap(const void *original, size_t size);

/*
 * Runs a job from the heap on up to `threads` threads, frees it, and returns the promise. The arrays of
 * `request` stay alive for as long as a thread runs. With no threads, all happens before this returns.
 */
napi_value run_job(Request *request, unsigned threads, Job *job);

/* Should the work tree not open, every call relative to it fails, and TypeScript takes over. */
static inline int open_work_tree(const char *path) { return open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC); }

#endif
