/* Short loops over entries that have been checked. In JavaScript they would end before being compiled. */
#include "addon.h"
#include "entry.h"

/* See src/index-format/find-entries.ts. */
napi_value test_field(Request *request) {
  Array results = bytes_field(request, "found", 0);
  const uint8_t *bytes = bytes_field(request, "bytes", 0).data;
  const uint32_t *offsets = uint32s_field(request, "offsets", results.length).data;
  uint32_t at = number_field(request, "at");
  uint32_t mask = number_field(request, "mask");
  uint32_t least = number_field(request, "least");
  if (request->is_refused) return NULL;
  uint8_t *found = results.data;
  for (size_t position = 0; position < results.length; position++)
    found[position] = (read32(bytes + offsets[position] + at) & mask) >= least;
  return NULL;
}

/* See src/commands/ls-files/plain-listing.ts. */
napi_value copy_paths(Request *request) {
  Table table = table_fields(request, 0);
  size_t count = uint32s_field(request, "offsets", 1).length - 1;
  Array block = bytes_field(request, "block", 0);
  const uint8_t *stops = bytes_field(request, "stops", 256).data;
  uint32_t *next = uint32s_field(request, "next", 1).data;
  uint8_t terminator = (uint8_t)number_field(request, "terminator");
  if (request->is_refused) return NULL;
  uint8_t *out = block.data;
  size_t position = *next, filled = 0;
  for (; position < count; position++) {
    size_t entry_length = table.offsets[position + 1] - table.offsets[position];
    if (filled + entry_length >= block.length) break;
    const uint8_t *from = (const uint8_t *)path_at(&table, position);
    size_t to = filled;
    while (!stops[*from]) out[to++] = *from++;
    if (*from != 0) break;
    out[to] = terminator;
    filled = to + 1;
  }
  *next = (uint32_t)position;
  return number_value(request->env, (double)filled);
}
