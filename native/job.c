/*
 * Node waits for the work in its own thread pool before a process or a worker can end, and does not tell that
 * work to stop. So jobs have threads of their own, which are stopped and joined at either end.
 */
#include "job.h"
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Once the process has so many, a new job gets only one thread. */
enum { THREADS_A_CORE = 4 };

/* The jobs with threads, of all the JavaScript threads that have loaded the addon. */
static Job *running_jobs;
static pthread_mutex_t running_jobs_lock = PTHREAD_MUTEX_INITIALIZER;

static void abandon(Job *job) {
  __atomic_store_n(&job->is_abandoned, true, __ATOMIC_RELAXED);
  if (job->wake) job->wake(job);
}

static void join_threads(Job *job) {
  while (job->thread_count > 0) pthread_join(job->threads[--job->thread_count], NULL);
}

/* `exit` goes on to free OpenSSL, which the threads use. Its handler is older, so it runs later. */
static void abandon_all_jobs(void) {
  pthread_mutex_lock(&running_jobs_lock);
  for (Job *job = running_jobs; job; job = job->next) abandon(job);
  for (Job *job = running_jobs; job; job = job->next) join_threads(job);
  pthread_mutex_unlock(&running_jobs_lock);
}

static void register_exit_handler(void) { atexit(abandon_all_jobs); }

static void await_threads(Job *job) {
  pthread_mutex_lock(&running_jobs_lock);
  Job **link = &running_jobs;
  while (*link && *link != job) link = &(*link)->next;
  if (*link) *link = job->next;
  pthread_mutex_unlock(&running_jobs_lock);
  join_threads(job);
  job->has_ended = true;
}

/* An abandoned job has done only part of its work, so its promise never settles. */
static void finish(napi_env env, Job *job) {
  await_threads(job);
  if (!job->is_abandoned)
    napi_resolve_deferred(env, job->deferred, job->result ? job->result(env, job) : number_value(env, 0));
  if (job->release) job->release(job);
  if (job->request) napi_delete_reference(env, job->request);
}

/* The JavaScript thread is ending, and is about to free the arrays of the request. */
static void on_cleanup(void *data) {
  Job *job = data;
  abandon(job);
  await_threads(job);
  if (job->release) job->release(job);
}

/* Without `env`, the runtime is shutting down, and the job may have been freed. */
static void on_report(napi_env env, napi_value function, void *data, void *unused) {
  Job *job = data;
  if (!env || job->has_ended) return;
  napi_remove_env_cleanup_hook(env, on_cleanup, job);
  finish(env, job);
  napi_release_threadsafe_function(job->report, napi_tsfn_release);
}

/* Node-API does not say whether this comes before or after the cleanup hooks. */
static void free_job(napi_env env, void *data, void *hint) {
  Job *job = data;
  if (!job->has_ended) {
    napi_remove_env_cleanup_hook(env, on_cleanup, job);
    on_cleanup(job);
  }
  free(job);
}

static void report_if_last(Job *job) {
  if (__atomic_sub_fetch(&job->working_count, 1, __ATOMIC_ACQ_REL) > 0) return;
  if (!__atomic_load_n(&job->is_abandoned, __ATOMIC_RELAXED))
    napi_call_threadsafe_function(job->report, NULL, napi_tsfn_nonblocking);
}

static void *run_thread(void *data) {
  Job *job = data;
  job->work(job);
  report_if_last(job);
  return NULL;
}

/* False if not even one starts. The threads of a job share one queue, so having fewer costs only time. */
static bool start_threads(Job *job, long wanted) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, register_exit_handler);
  long cores = sysconf(_SC_NPROCESSORS_ONLN);
  long spare = THREADS_A_CORE * cores;
  pthread_mutex_lock(&running_jobs_lock);
  for (Job *other = running_jobs; other; other = other->next)
    if (!other->wake) spare -= other->thread_count;
  job->next = running_jobs;
  running_jobs = job;
  if (wanted > cores) wanted = cores;
  if (wanted > spare) wanted = spare;
  do {
    __atomic_add_fetch(&job->working_count, 1, __ATOMIC_RELAXED);
    if (pthread_create(&job->threads[job->thread_count], NULL, run_thread, job) != 0) {
      __atomic_sub_fetch(&job->working_count, 1, __ATOMIC_RELAXED);
      break;
    }
    job->thread_count++;
  } while (job->thread_count < wanted && job->thread_count < MOST_THREADS);
  bool has_started = job->thread_count > 0;
  pthread_mutex_unlock(&running_jobs_lock);
  return has_started;
}

void *copy_to_heap(const void *original, size_t size) {
  void *copy = malloc(size);
  if (!copy) abort();
  return memcpy(copy, original, size);
}

napi_value run_job(Request *request, unsigned threads, Job *job) {
  napi_env env = request->env;
  napi_value promise = NULL, name = NULL;
  /* This fails if the JavaScript thread is being terminated. */
  if (napi_create_promise(env, &job->deferred, &promise) != napi_ok) abandon(job);
  bool can_report = threads > 0 && !job->is_abandoned &&
                    napi_create_reference(env, request->object, 1, &job->request) == napi_ok &&
                    napi_create_string_utf8(env, "tsgit", NAPI_AUTO_LENGTH, &name) == napi_ok &&
                    napi_create_threadsafe_function(env, NULL, NULL, name, 0, 1, job, free_job, job,
                                                    on_report, &job->report) == napi_ok;
  if (!can_report) {
    if (!job->wake) job->work(job);
    finish(env, job);
    free(job);
    return promise;
  }
  napi_add_env_cleanup_hook(env, on_cleanup, job);
  /* This thread counts as working until it has started the others, so that none reports too early. */
  job->working_count = 1;
  if (!start_threads(job, threads) && !job->wake) job->work(job);
  report_if_last(job);
  return promise;
}
