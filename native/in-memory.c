/*
 * Hashing, deflating and inflating of bytes in memory. Loading Node's modules for them takes longer than
 * staging a file. Each returns 0 on failure, and Node's module then does the work.
 */
#include "addon.h"
#include "node-libraries.h"

/* From `inflate_bytes`: the stream is sound so far, but goes on past the end of `bytes`. */
enum { CUT_SHORT = -1 };

/* Fills `result`, whose length chooses the algorithm, from the array `parts`. */
napi_value digest_parts(Request *request) {
  Array result = bytes_field(request, "result", 0);
  check_field(request, "result", result.length == 20 || result.length == 32, "20 or 32 bytes");
  napi_value parts = any_field(request, "parts");
  uint32_t count = 0;
  check_field(request, "parts", parts && napi_get_array_length(request->env, parts, &count) == napi_ok,
              "an array");
  if (request->is_refused) return NULL;
  void *digest = open_digest(result.length);
  bool is_done = digest != NULL;
  for (uint32_t rank = 0; is_done && rank < count; rank++) {
    napi_value part = NULL;
    napi_get_element(request->env, parts, rank, &part);
    Array bytes = as_array(request, "parts", part, napi_uint8_array, 0);
    is_done = !request->is_refused && libraries.update_digest(digest, bytes.data, bytes.length);
  }
  is_done = is_done && libraries.finish_digest(digest, result.data, NULL);
  libraries.free_digest(digest);
  return request->is_refused ? NULL : number_value(request->env, is_done);
}

static ZlibStream stream_fields(Request *request) {
  Array bytes = bytes_field(request, "bytes", 0);
  Array target = bytes_field(request, "target", 0);
  return (ZlibStream){.next_in = bytes.data,
                      .avail_in = (unsigned)bytes.length,
                      .next_out = target.data,
                      .avail_out = (unsigned)target.length};
}

/* These two return how much of `target` they filled. */
napi_value deflate_bytes(Request *request) {
  ZlibStream stream = stream_fields(request);
  int level = (int)number_field(request, "level");
  if (request->is_refused) return NULL;
  if (!open_deflater(&stream, level)) return number_value(request->env, 0);
  bool is_done = libraries.deflate(&stream, DEFLATE_FINISH) == STREAM_ENDED;
  libraries.end_deflater(&stream);
  return number_value(request->env, is_done ? (double)stream.total_out : 0);
}

napi_value inflate_bytes(Request *request) {
  ZlibStream stream = stream_fields(request);
  bool may_break_off = boolean_field(request, "mayBreakOff");
  if (request->is_refused) return NULL;
  if (libraries.start_inflater(&stream, libraries.zlib_version(), sizeof stream) != STREAM_OK)
    return number_value(request->env, 0);
  int outcome = libraries.inflate(&stream, 0);
  libraries.end_inflater(&stream);
  if (outcome == STREAM_OK && stream.avail_out > 0 && !may_break_off)
    return number_value(request->env, CUT_SHORT);
  bool is_done = outcome == STREAM_ENDED || (outcome == STREAM_OK && may_break_off);
  return number_value(request->env, is_done ? (double)stream.total_out : 0);
}
