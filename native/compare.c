/* Numbers and marks the lines of many pairs of texts, on threads. See src/diff/lines/addon-batch.ts. */
#include "addon.h"
#include "lines.h"
#include <stdlib.h>
#include <string.h>

/* A slot's plan is its mode for white space, plus these. */
enum { WHITESPACE_MASK = 7, BY_MYERS = 8, MINIMAL = 16 };
enum { PLACES_PER_SLOT = 3 };
/* So that every sum of lines or bytes fits in 32 bits. */
enum { LARGEST_TEXT = 1 << 26 };

typedef struct {
  Job job;
  /* The old and the new text of each slot. */
  Array *texts;
  const uint8_t *plans;
  int32_t *results, *places;
  size_t room, used;
  uint32_t count, next;
} Comparing;

static Text text_of(Array bytes) {
  int32_t size = (int32_t)bytes.length;
  return (Text){.bytes = bytes.data, .size = size, .count = count_lines(bytes.data, size)};
}

/* A slot that gets no place is left to TypeScript. */
static void compare_slot(Comparing *comparing, uint32_t slot) {
  const Array *texts = &comparing->texts[2 * slot];
  if (texts[0].length > LARGEST_TEXT || texts[1].length > LARGEST_TEXT) return;
  Text old = text_of(texts[0]), next = text_of(texts[1]);
  size_t lines = (size_t)old.count + (size_t)next.count, needed = 2 * lines + 2 + (lines + 3) / 4;
  if (needed > comparing->room) return;
  size_t start = __atomic_fetch_add(&comparing->used, needed, __ATOMIC_RELAXED);
  if (start + needed > comparing->room) return;
  old.starts = comparing->results + start;
  next.starts = old.starts + old.count + 1;
  int32_t *ids = next.starts + next.count + 1;
  uint8_t *changed = memset(ids + lines, 0, lines), plan = comparing->plans[slot];
  Sequence old_lines = {ids, changed, old.count},
           new_lines = {ids + old.count, changed + old.count, next.count};
  if (!number_lines(old, next, plan & WHITESPACE_MASK, old_lines.ids, new_lines.ids)) return;
  if ((plan & BY_MYERS) && !mark_by_myers(&comparing->job, old_lines, new_lines, plan & MINIMAL)) return;
  int32_t *place = &comparing->places[PLACES_PER_SLOT * slot];
  place[0] = (int32_t)start + 1;
  place[1] = old.count;
  place[2] = next.count;
}

static void compare_slots(void *job) {
  Comparing *comparing = job;
  while (!is_stopped(job)) {
    uint32_t slot = __atomic_fetch_add(&comparing->next, 1, __ATOMIC_RELAXED);
    if (slot >= comparing->count) return;
    compare_slot(comparing, slot);
  }
}

static void release_texts(void *job) { free(((Comparing *)job)->texts); }

napi_value compare_texts(Request *request) {
  Array plans = bytes_field(request, "plans", 0),
        results = array_field(request, "results", napi_int32_array, 0);
  Comparing comparing = {
      .job = {.work = compare_slots,
              .release = release_texts,
              .stop = array_field(request, "stop", napi_int32_array, 1).data},
      .plans = plans.data,
      .results = results.data,
      .places = array_field(request, "places", napi_int32_array, PLACES_PER_SLOT * plans.length).data,
      .room = results.length,
      .count = (uint32_t)plans.length,
  };
  unsigned threads = number_field(request, "threads");
  napi_value texts = any_field(request, "texts");
  uint32_t count = 0;
  check_field(request, "texts",
              texts && napi_get_array_length(request->env, texts, &count) == napi_ok &&
                  count == 2 * plans.length,
              "an array with two for each plan");
  if (request->is_refused) return NULL;
  comparing.texts = calloc((size_t)count + 1, sizeof *comparing.texts);
  if (!comparing.texts) abort();
  for (uint32_t rank = 0; rank < count && !request->is_refused; rank++) {
    napi_value text = NULL;
    napi_get_element(request->env, texts, rank, &text);
    comparing.texts[rank] = as_array(request, "texts", text, napi_uint8_array, 0);
  }
  if (!request->is_refused) return run_job(request, threads, copy_to_heap(&comparing, sizeof comparing));
  free(comparing.texts);
  return NULL;
}
