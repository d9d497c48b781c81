/* A line's id is the place of the first old line that equals it, or else the number of old lines. */
#include "lines.h"
#include <stdlib.h>
#include <string.h>

static const uint64_t EACH_BYTE = 0x0101010101010101, MULTIPLIER = 0x9e3779b97f4a7c15;

static uint64_t word_at(const uint8_t *bytes) {
  uint64_t word;
  memcpy(&word, bytes, sizeof word);
  return word;
}

int32_t count_lines(const uint8_t *bytes, int32_t size) {
  int32_t count = size > 0, at = 0;
  for (; at + 8 < size; at += 8) {
    uint64_t flipped = word_at(bytes + at) ^ EACH_BYTE * '\n', low_bits = EACH_BYTE * 0x7f;
    /* 1 in each byte that was a newline. Multiplying adds them up in the top byte. */
    uint64_t ones = ~(((flipped & low_bits) + low_bits) | flipped) >> 7 & EACH_BYTE;
    count += (int32_t)(ones * EACH_BYTE >> 56);
  }
  for (; at + 1 < size; at++) count += bytes[at] == '\n';
  return count;
}

static void split_lines(Text text) {
  int32_t at = 0;
  for (int32_t line = 0; line < text.count; line++) {
    text.starts[line] = at;
    const uint8_t *newline = memchr(text.bytes + at, '\n', (size_t)(text.size - at));
    at = newline ? (int32_t)(newline - text.bytes) + 1 : text.size;
  }
  text.starts[text.count] = text.size;
}

static uint32_t hash_of_line(const Text *text, int32_t line) {
  const uint8_t *bytes = text->bytes + text->starts[line];
  int32_t length = text->starts[line + 1] - text->starts[line];
  uint64_t hash = (uint64_t)length;
  if (length < 8) {
    for (int32_t at = 0; at < length; at++) hash = hash << 8 | bytes[at];
  } else {
    for (int32_t at = 0; at + 8 < length; at += 8) {
      hash = (hash ^ word_at(bytes + at)) * MULTIPLIER;
      hash ^= hash >> 32;
    }
    hash ^= word_at(bytes + length - 8);
  }
  return (uint32_t)((hash ^ hash >> 32) * MULTIPLIER >> 32);
}

static bool are_same(const Text *old, int32_t old_line, const Text *text, int32_t line) {
  int32_t length = text->starts[line + 1] - text->starts[line];
  return old->starts[old_line + 1] - old->starts[old_line] == length &&
         memcmp(old->bytes + old->starts[old_line], text->bytes + text->starts[line], (size_t)length) == 0;
}

/* `place` counts from 1, and is 0 in a free slot. */
typedef struct {
  int32_t place;
  uint32_t hash;
} Slot;

/* The slot of the old line that equals this one, or the free one where it belongs. */
static Slot *find_slot(Slot *slots, int bits, const Text *old, const Text *text, int32_t line) {
  uint32_t hash = hash_of_line(text, line);
  for (uint32_t rank = hash >> (32 - bits);; rank = (rank + 1) & ((1u << bits) - 1)) {
    Slot *slot = &slots[rank];
    if (slot->place == 0) slot->hash = hash;
    if (slot->place == 0 || (slot->hash == hash && are_same(old, slot->place - 1, text, line))) return slot;
  }
}

static bool number_exactly(const Text *old, const Text *next, int32_t *old_ids, int32_t *new_ids) {
  int bits = 1;
  while ((1 << bits) <= 2 * old->count) bits++;
  Slot *slots = calloc((size_t)1 << bits, sizeof *slots);
  if (!slots) return false;
  for (int32_t line = 0; line < old->count; line++) {
    Slot *slot = find_slot(slots, bits, old, old, line);
    if (slot->place == 0) slot->place = line + 1;
    old_ids[line] = slot->place - 1;
  }
  /* Most new lines simply follow as in the old text, and need no hash. */
  for (int32_t line = 0, expected = 0; line < next->count; line++, expected++) {
    if (expected < old->count && are_same(old, expected, next, line)) {
      new_ids[line] = old_ids[expected];
      continue;
    }
    int32_t place = find_slot(slots, bits, old, next, line)->place;
    new_ids[line] = place > 0 ? place - 1 : old->count;
    if (place > 0) expected = place - 1;
  }
  free(slots);
  return true;
}

static const bool IS_SPACE[256] = {[' '] = true, ['\t'] = true, ['\r'] = true};

/* Writes what counts of a line, without its newline, and returns where that ends. */
static uint8_t *write_form(uint8_t *form, const uint8_t *start, const uint8_t *end, int whitespace) {
  bool is_complete = end[-1] == '\n';
  end -= is_complete;
  if (whitespace == CR_AT_EOL) end -= is_complete && end > start && end[-1] == '\r';
  else
    while (end > start && IS_SPACE[end[-1]]) end--;
  if (whitespace < SPACE_CHANGE) return (uint8_t *)memcpy(form, start, (size_t)(end - start)) + (end - start);
  bool keeps_first = whitespace == SPACE_CHANGE, keeps_space = keeps_first;
  for (; start < end; start++) {
    bool is_space = IS_SPACE[*start];
    *form = is_space ? ' ' : *start;
    form += !is_space | keeps_space;
    keeps_space = keeps_first & !is_space;
  }
  return form;
}

/* The starts and the bytes are one allocation. Without memory, `starts` is NULL. */
static Text comparable_text(Text text, int whitespace) {
  int32_t *starts = malloc(sizeof *starts * ((size_t)text.count + 1) + (size_t)text.size);
  if (!starts) return (Text){0};
  uint8_t *bytes = (uint8_t *)(starts + text.count + 1), *end = bytes;
  starts[0] = 0;
  for (int32_t line = 0; line < text.count; line++) {
    end = write_form(end, text.bytes + text.starts[line], text.bytes + text.starts[line + 1], whitespace);
    starts[line + 1] = (int32_t)(end - bytes);
  }
  return (Text){.bytes = bytes, .size = starts[text.count], .count = text.count, .starts = starts};
}

bool number_lines(Text old, Text next, int whitespace, int32_t *old_ids, int32_t *new_ids) {
  split_lines(old);
  split_lines(next);
  if (whitespace == EXACT) return number_exactly(&old, &next, old_ids, new_ids);
  Text old_form = comparable_text(old, whitespace), new_form = comparable_text(next, whitespace);
  bool is_done = old_form.starts && new_form.starts && number_exactly(&old_form, &new_form, old_ids, new_ids);
  free(old_form.starts);
  free(new_form.starts);
  return is_done;
}
