/* The twins of numbering.ts, white-space.ts, myers.ts and middle-snake.ts in src/diff/lines, which give the
 * reasons. */
#ifndef TSGIT_LINES_H
#define TSGIT_LINES_H

#include "job.h"

/* In the order of `WHITESPACE_MODES`. */
enum { EXACT, CR_AT_EOL, SPACE_AT_EOL, SPACE_CHANGE, ALL_SPACE };

/* `starts` has one more number than there are lines. */
typedef struct {
  const uint8_t *bytes;
  int32_t size, count, *starts;
} Text;

/* Equal lines have equal ids. */
typedef struct {
  int32_t *ids;
  uint8_t *changed;
  int32_t count;
} Sequence;

int32_t count_lines(const uint8_t *bytes, int32_t size);
/* Fills the starts of both texts, and the ids. False if memory runs out. */
bool number_lines(Text old, Text next, int whitespace, int32_t *old_ids, int32_t *new_ids);
/* For sequences from `number_lines`, with no line marked. False if memory runs out, or the job is stopped. */
bool mark_by_myers(const Job *, Sequence old, Sequence next, bool is_minimal);

#endif
