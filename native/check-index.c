/*
 * The loops of src/index-format that every read goes through. They return -1 at the first doubt, and the
 * TypeScript versions then run and say what is wrong. These are the only functions that see unchecked bytes.
 */
#include "addon.h"
#include "entry.h"
#include <string.h>

enum { FIRST_ENTRY_AT = 12, KNOWN_EXTENDED_FLAGS = 0x6000, DOUBT = -1 };
enum { DIRECTORY = 004, REGULAR = 010, SYMLINK = 012, GITLINK = 016 };

/* In either case, which bit 0x20 tells apart. */
static bool is_dot_git(const uint8_t *name) {
  return name[0] == '.' && (name[1] | 0x20) == 'g' && (name[2] | 0x20) == 'i' && (name[3] | 0x20) == 't';
}

/* Whether the component that starts here is empty, ".", ".." or ".git". */
static bool is_unsafe_name(const uint8_t *name) {
  if (name[0] != '.') return name[0] == '/';
  const uint8_t *end = name + (is_dot_git(name) ? 4 : name[1] == '.' ? 2 : 1);
  return *end == '/' || *end == 0;
}

/* Looks at the components from the one that holds byte `from` on. The path ends in a NUL. */
static bool has_plain_components(const char *path, size_t from) {
  while (from > 0 && path[from - 1] != '/') from--;
  for (const char *name = path + from; !is_unsafe_name((const uint8_t *)name); name++) {
    name = strchr(name, '/');
    if (!name) return true;
  }
  return false;
}

static bool is_entry_mode(uint32_t mode, bool ends_in_slash) {
  uint32_t type = mode >> 12;
  return type == DIRECTORY || (!ends_in_slash && (type == REGULAR || type == SYMLINK || type == GITLINK));
}

/* An entry is padded with one to eight NULs. */
static size_t padded(size_t length) { return (length + 8) & ~(size_t)7; }

static size_t shared_length(const uint8_t *one, const uint8_t *other, size_t most) {
  size_t shared = 0;
  while (shared + 8 <= most && memcmp(one + shared, other + shared, 8) == 0) shared += 8;
  while (shared < most && one[shared] == other[shared]) shared++;
  return shared;
}

/* Checks entries in the layout of version 2 or 3 and fills `offsets`. Returns where they end. */
napi_value locate_entries(Request *request) {
  Array bytes = bytes_field(request, "bytes", 0);
  Array results = uint32s_field(request, "offsets", 1);
  size_t oid_size = oid_size_field(request);
  bool allows_extended = number_field(request, "version") > 2;
  if (request->is_refused) return NULL;
  uint32_t *offsets = results.data;
  size_t count = results.length - 1, at = FIRST_ENTRY_AT, previous_length = 0;
  const uint8_t *previous = (const uint8_t *)"";
  uint32_t previous_stage = 0;
  for (size_t position = 0; position < count; position++) {
    if (at + OID_AT + oid_size + 4 > bytes.length) return number_value(request->env, DOUBT);
    const uint8_t *entry = (const uint8_t *)bytes.data + at;
    uint32_t flags = read16(entry + OID_AT + oid_size), stage = flags & STAGE_MASK;
    size_t header = header_length(entry, oid_size);
    const uint8_t *path = entry + header;
    size_t length = strnlen((const char *)path, bytes.length - at - header);
    offsets[position] = (uint32_t)at;
    at += padded(header + length);
    if (at > bytes.length || length == 0) return number_value(request->env, DOUBT);
    size_t shared = shared_length(path, previous, length < previous_length ? length : previous_length);
    bool is_in_order =
        path[shared] == previous[shared] ? stage > previous_stage : path[shared] > previous[shared];
    bool has_known_flags =
        !(flags & HAS_EXTENDED_FLAGS) || (allows_extended && !(read16(path - 2) & ~KNOWN_EXTENDED_FLAGS));
    bool has_right_length = (flags & LENGTH_MASK) == (length < LENGTH_MASK ? length : LENGTH_MASK);
    if (!is_in_order || !has_known_flags || !has_right_length ||
        !is_entry_mode(read32(entry + MODE_AT), path[length - 1] == '/') ||
        !has_plain_components((const char *)path, shared))
      return number_value(request->env, DOUBT);
    previous = path;
    previous_length = length;
    previous_stage = stage;
  }
  offsets[count] = (uint32_t)at;
  return number_value(request->env, (double)at);
}

/* Steps over version 4's count of the bytes to drop from the previous path, and returns it. */
static int64_t read_dropped(const uint8_t *bytes, size_t *at, size_t end, size_t previous_length) {
  for (uint64_t dropped = 0; *at < end; dropped = (dropped + 1) << 7) {
    uint8_t byte = bytes[(*at)++];
    dropped |= byte & 0x7f;
    if (dropped > previous_length) break;
    if (!(byte & 0x80)) return (int64_t)dropped;
  }
  return DOUBT;
}

/*
 * Copies the entries of version 4 into the zeroed `target` with their paths in full, and returns where they
 * end in `bytes`. Without a target it returns the size that one needs.
 */
napi_value expand_paths(Request *request) {
  Array source = bytes_field(request, "bytes", 0);
  Array target = is_given(request, "target") ? bytes_field(request, "target", 1) : (Array){NULL, 0};
  size_t oid_size = oid_size_field(request);
  uint32_t count = number_field(request, "count");
  if (request->is_refused) return NULL;
  const uint8_t *bytes = source.data;
  uint8_t *out = target.data;
  size_t at = FIRST_ENTRY_AT, length = 0, previous_path_at = 0;
  uint64_t out_at = FIRST_ENTRY_AT;
  for (uint32_t position = 0; position < count; position++) {
    if (at + OID_AT + oid_size + 4 > source.length) return number_value(request->env, DOUBT);
    size_t header = header_length(bytes + at, oid_size), suffix_at = at + header;
    int64_t dropped = read_dropped(bytes, &suffix_at, source.length, length);
    if (dropped == DOUBT) return number_value(request->env, DOUBT);
    size_t kept = length - (size_t)dropped;
    size_t suffix = strnlen((const char *)bytes + suffix_at, source.length - suffix_at);
    length = kept + suffix;
    uint64_t next = out_at + padded(header + length);
    if (suffix_at + suffix >= source.length || (out && next > target.length))
      return number_value(request->env, DOUBT);
    if (out) {
      memcpy(out + out_at, bytes + at, header);
      memcpy(out + out_at + header, out + previous_path_at, kept);
      memcpy(out + out_at + header + kept, bytes + suffix_at, suffix);
    }
    previous_path_at = (size_t)out_at + header;
    out_at = next;
    at = suffix_at + suffix + 1;
  }
  return number_value(request->env, out ? (double)at : (double)out_at);
}

/* Steps over up to nine digits and their terminator, and returns their value. */
static int64_t read_number(const uint8_t **at, const uint8_t *end, uint8_t terminator) {
  const uint8_t *digit = *at;
  int64_t value = 0;
  for (; digit < end && digit - *at < 9 && *digit >= '0' && *digit <= '9'; digit++)
    value = value * 10 + *digit - '0';
  if (digit == *at || digit == end || *digit != terminator) return DOUBT;
  *at = digit + 1;
  return value;
}

/* Checks `count` nodes of a TREE extension from `start` on, with all below them. Returns where they end. */
napi_value skip_cached_trees(Request *request) {
  size_t start = number_field(request, "start");
  Array data = bytes_field(request, "data", start);
  ptrdiff_t oid_size = oid_size_field(request);
  int64_t awaited = number_field(request, "count");
  if (request->is_refused) return NULL;
  const uint8_t *first = data.data, *at = first + start, *end = first + data.length;
  for (; awaited > 0; awaited--) {
    const uint8_t *name_end = at < end ? memchr(at, 0, (size_t)(end - at)) : NULL;
    if (!name_end || name_end + 1 == end) return number_value(request->env, DOUBT);
    /* A tree that has changed has a negative count of entries, and no object name. */
    bool is_changed = name_end[1] == '-';
    at = name_end + (is_changed ? 2 : 1);
    int64_t entries = read_number(&at, end, ' ');
    int64_t subtrees = read_number(&at, end, '\n');
    if (entries == DOUBT || subtrees == DOUBT || (is_changed ? entries == 0 : end - at < oid_size))
      return number_value(request->env, DOUBT);
    if (!is_changed) at += oid_size;
    awaited += subtrees;
  }
  return number_value(request->env, (double)(at - first));
}
