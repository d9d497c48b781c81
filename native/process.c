/* System calls about this process that Node does not offer. */
#include "addon.h"
#include <poll.h>
#include <sys/mman.h>
#include <unistd.h>

/* Advises on the whole huge pages within `bytes`, and returns where the first starts. */
napi_value prefer_huge_pages(Request *request) {
  size_t page = number_field(request, "pageSize");
  check_field(request, "pageSize", page > 0, "positive");
  Array bytes = bytes_field(request, "bytes", page);
  if (request->is_refused) return NULL;
  size_t start = (page - (uintptr_t)bytes.data % page) % page;
#ifdef MADV_HUGEPAGE
  madvise((char *)bytes.data + start, (bytes.length - start) / page * page, MADV_HUGEPAGE);
#endif
  return number_value(request->env, (double)start);
}

/* Node learns that a pipe's reader has gone only by writing to it. */
napi_value has_reader(Request *request) {
  struct pollfd output = {.fd = (int)number_field(request, "descriptor"), .events = POLLOUT};
  if (request->is_refused) return NULL;
  bool is_closed = poll(&output, 1, 0) == 1 && (output.revents & (POLLERR | POLLHUP));
  return number_value(request->env, !is_closed);
}

/* See src/commands/process/exit.ts. */
napi_value exit_now(Request *request) {
  int code = (int)number_field(request, "code");
  if (request->is_refused) return NULL;
  _exit(code);
}
