/* Hashing, deflating and inflating of bytes in memory. Loading Node's modules for them takes longer than
 * staging a file. */
#include "addon.h"
#include "borrowed.h"
#include <string.h>

/* Fills `result`, whose length chooses the algorithm, from the array `parts`. Returns 0 on failure. */
napi_value digest_parts(napi_env env, napi_callback_info info) {
  napi_value request = request_of(env, info), parts, part;
  Array result = array_property(env, request, "result");
  uint8_t name[LONGEST_DIGEST];
  uint32_t count = 0;
  napi_get_named_property(env, request, "parts", &parts);
  napi_get_array_length(env, parts, &count);
  void *digest = open_digest(result.length);
  bool is_done = digest != NULL;
  for (uint32_t rank = 0; is_done && rank < count; rank++) {
    Array bytes;
    is_done = napi_get_element(env, parts, rank, &part) == napi_ok &&
              napi_get_typedarray_info(env, part, NULL, &bytes.length, &bytes.data, NULL, NULL) == napi_ok &&
              borrowed.update_digest(digest, bytes.data, bytes.length);
  }
  is_done = is_done && borrowed.finish_digest(digest, name, NULL);
  if (is_done) memcpy(result.data, name, result.length);
  borrowed.free_digest(digest);
  return number_value(env, is_done);
}

static ZlibStream stream_of(napi_env env, napi_value request) {
  Array bytes = array_property(env, request, "bytes"), target = array_property(env, request, "target");
  return (ZlibStream){.next_in = bytes.data,
                      .avail_in = (unsigned)bytes.length,
                      .next_out = target.data,
                      .avail_out = (unsigned)target.length};
}

/* These return how much of `target` they filled, or 0 on failure. */
napi_value deflate_bytes(napi_env env, napi_callback_info info) {
  napi_value request = request_of(env, info);
  ZlibStream stream = stream_of(env, request);
  if (!open_deflater(&stream, (int)number_property(env, request, "level"))) return number_value(env, 0);
  bool is_done = borrowed.deflate(&stream, DEFLATE_FINISH) == STREAM_ENDED;
  borrowed.end_deflater(&stream);
  return number_value(env, is_done ? (double)stream.total_out : 0);
}

napi_value inflate_bytes(napi_env env, napi_callback_info info) {
  napi_value request = request_of(env, info);
  ZlibStream stream = stream_of(env, request);
  if (borrowed.start_inflater(&stream, borrowed.zlib_version(), sizeof stream) != 0)
    return number_value(env, 0);
  int outcome = borrowed.inflate(&stream, 0);
  borrowed.end_inflater(&stream);
  bool is_done = outcome == STREAM_ENDED || (outcome == 0 && number_property(env, request, "mayBreakOff"));
  return number_value(env, is_done ? (double)stream.total_out : 0);
}
