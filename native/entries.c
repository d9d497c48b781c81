/*
 * The loops of src/index-format that every read goes through. They return -1 at the first doubt, and the
 * TypeScript versions then run and say what is wrong. These are the only functions that see unchecked bytes.
 */
#include "addon.h"
#include <string.h>

enum { FIRST_ENTRY_AT = 12, KNOWN_EXTENDED_FLAGS = 0x6000 };

static bool is_dot_git(const uint8_t *name) {
  return name[0] == '.' && (name[1] | 0x20) == 'g' && (name[2] | 0x20) == 'i' && (name[3] | 0x20) == 't';
}

static bool is_unsafe_name(const uint8_t *name) {
  if (name[0] != '.') return name[0] == '/';
  const uint8_t *end = name + (is_dot_git(name) ? 4 : name[1] == '.' ? 2 : 1);
  return *end == '/' || *end == 0;
}

/* Looks at the components from the one that holds byte `from` on. The path ends in a NUL. */
static bool has_plain_components(const char *path, size_t from) {
  while (from > 0 && path[from - 1] != '/') from--;
  for (const char *name = path + from; !is_unsafe_name((const uint8_t *)name); name++)
    if (!(name = strchr(name, '/'))) return true;
  return false;
}

static bool is_entry_mode(uint32_t mode, bool ends_in_slash) {
  uint32_t type = mode >> 12;
  return type == 004 || (!ends_in_slash && (type == 010 || type == 012 || type == 016));
}

/* Checks entries in the layout of version 2 or 3 and fills `offsets`. Returns where they end. */
napi_value locate_entries(napi_env env, napi_callback_info info) {
  napi_value request = request_of(env, info);
  Array bytes = array_property(env, request, "bytes"), offsets = array_property(env, request, "offsets");
  size_t oid_size = number_property(env, request, "oidSize"), at = FIRST_ENTRY_AT, previous_length = 0;
  bool allows_extended = number_property(env, request, "version") > 2;
  const uint8_t *previous = (const uint8_t *)"";
  uint32_t *offset = offsets.data, previous_stage = 0;
  for (size_t position = 0; position + 1 < offsets.length; position++) {
    if (at + OID_AT + oid_size + 4 > bytes.length) return number_value(env, -1);
    const uint8_t *entry = (const uint8_t *)bytes.data + at;
    uint32_t flags = read16(entry + OID_AT + oid_size), stage = flags & STAGE_MASK;
    size_t header = header_length(entry, oid_size), shared = 0;
    const uint8_t *path = entry + header;
    size_t length = strnlen((const char *)path, bytes.length - at - header);
    offset[position] = (uint32_t)at;
    at += (header + length + 8) & ~(size_t)7;
    if (at > bytes.length || length == 0) return number_value(env, -1);
    size_t shorter = length < previous_length ? length : previous_length;
    while (shared + 8 <= shorter && memcmp(path + shared, previous + shared, 8) == 0) shared += 8;
    while (shared < shorter && path[shared] == previous[shared]) shared++;
    bool in_order =
        path[shared] == previous[shared] ? stage > previous_stage : path[shared] > previous[shared];
    bool known_flags =
        !(flags & HAS_EXTENDED_FLAGS) || (allows_extended && !(read16(path - 2) & ~KNOWN_EXTENDED_FLAGS));
    if (!in_order || !known_flags ||
        (flags & NAME_LENGTH_MASK) != (length < NAME_LENGTH_MASK ? length : NAME_LENGTH_MASK) ||
        !is_entry_mode(read32(entry + MODE_AT), path[length - 1] == '/') ||
        !has_plain_components((const char *)path, shared))
      return number_value(env, -1);
    previous = path, previous_length = length, previous_stage = stage;
  }
  if (offsets.length > 0) offset[offsets.length - 1] = (uint32_t)at;
  return number_value(env, (double)at);
}

/*
 * Copies the entries of version 4 into the zeroed `target` with their paths in full, and returns where they
 * end in `bytes`. Without a target it returns the size that one needs.
 */
napi_value expand_paths(napi_env env, napi_callback_info info) {
  napi_value request = request_of(env, info);
  Array source = array_property(env, request, "bytes"), target = array_property(env, request, "target");
  const uint8_t *bytes = source.data;
  uint8_t *out = target.data;
  size_t oid_size = number_property(env, request, "oidSize"), at = FIRST_ENTRY_AT, length = 0,
         previous_at = 0;
  uint64_t out_at = FIRST_ENTRY_AT;
  for (uint32_t left = number_property(env, request, "count"); left > 0; left--) {
    if (at + OID_AT + oid_size + 4 > source.length) return number_value(env, -1);
    size_t header = header_length(bytes + at, oid_size), suffix_at = at + header;
    uint64_t dropped = UINT64_MAX;
    do {
      if (suffix_at >= source.length) return number_value(env, -1);
      dropped = (dropped + 1) << 7 | (bytes[suffix_at] & 0x7f);
      if (dropped > length) return number_value(env, -1);
    } while (bytes[suffix_at++] & 0x80);
    size_t kept = length - (size_t)dropped,
           suffix = strnlen((const char *)bytes + suffix_at, source.length - suffix_at);
    length = kept + suffix;
    uint64_t next = out_at + ((header + length + 8) & ~(size_t)7);
    if (suffix_at + suffix >= source.length || (out && next > target.length)) return number_value(env, -1);
    if (out) {
      memcpy(out + out_at, bytes + at, header);
      memcpy(out + out_at + header, out + previous_at, kept);
      memcpy(out + out_at + header + kept, bytes + suffix_at, suffix);
    }
    previous_at = (size_t)out_at + header, out_at = next, at = suffix_at + suffix + 1;
  }
  return number_value(env, out ? (double)at : (double)out_at);
}

/* Steps over up to nine digits and their terminator, and returns their value. */
static int64_t read_number(const uint8_t **at, const uint8_t *end, uint8_t terminator) {
  const uint8_t *start = *at;
  int64_t value = 0;
  for (; *at < end && *at < start + 9 && **at >= '0' && **at <= '9'; ++*at) value = value * 10 + **at - '0';
  return *at > start && *at < end && *(*at)++ == terminator ? value : -1;
}

/* Checks `count` nodes of a TREE extension from `start` on, with all below them. Returns where they end. */
napi_value skip_cached_trees(napi_env env, napi_callback_info info) {
  napi_value request = request_of(env, info);
  Array data = array_property(env, request, "data");
  const uint8_t *first = data.data, *at = first + number_property(env, request, "start"),
                *end = first + data.length;
  ptrdiff_t oid_size = number_property(env, request, "oidSize");
  for (int64_t awaited = number_property(env, request, "count"); awaited > 0; awaited--) {
    if (at >= end || !(at = memchr(at, 0, (size_t)(end - at))) || ++at == end) return number_value(env, -1);
    bool changed = *at == '-';
    at += changed;
    int64_t entries = read_number(&at, end, ' '), subtrees = read_number(&at, end, '\n');
    if (entries < changed || subtrees < 0 || (!changed && end - at < oid_size)) return number_value(env, -1);
    at += changed ? 0 : oid_size;
    awaited += subtrees;
  }
  return number_value(env, (double)(at - first));
}
