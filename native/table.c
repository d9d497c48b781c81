/* Short loops over entries that have been checked. In JavaScript they would end before being compiled. */
#include "addon.h"

/* See src/index-format/find-entries.ts. */
napi_value test_field(napi_env env, napi_callback_info info) {
  napi_value request = request_of(env, info);
  const uint8_t *field =
      (uint8_t *)array_property(env, request, "bytes").data + number_property(env, request, "at");
  const uint32_t *offsets = array_property(env, request, "offsets").data;
  uint32_t mask = number_property(env, request, "mask"), least = number_property(env, request, "least");
  Array found = array_property(env, request, "found");
  for (size_t position = 0; position < found.length; position++)
    ((uint8_t *)found.data)[position] = (read32(field + offsets[position]) & mask) >= least;
  return NULL;
}

/* See src/commands/ls-files/plain-listing.ts. */
napi_value copy_paths(napi_env env, napi_callback_info info) {
  napi_value request = request_of(env, info);
  Array offsets = array_property(env, request, "offsets"), block = array_property(env, request, "block");
  const uint8_t *bytes = array_property(env, request, "bytes").data,
                *stops = array_property(env, request, "stops").data;
  uint32_t *offset = offsets.data, *next = array_property(env, request, "next").data;
  size_t oid_size = number_property(env, request, "oidSize"), position = *next, filled = 0;
  uint8_t *out = block.data, terminator = (uint8_t)number_property(env, request, "terminator");
  for (; position + 1 < offsets.length && filled + offset[position + 1] - offset[position] < block.length;
       position++) {
    const uint8_t *from = bytes + offset[position] + header_length(bytes + offset[position], oid_size);
    size_t to = filled;
    while (!stops[*from]) out[to++] = *from++;
    if (*from != 0) break;
    out[to] = terminator;
    filled = to + 1;
  }
  *next = (uint32_t)position;
  return number_value(env, (double)filled);
}
