/* Myers's search with the thresholds of git's default. Names and steps are those of myers.ts and
 * middle-snake.ts. */
#include "lines.h"
#include <stdlib.h>
#include <string.h>

enum { LEAST_COST_LIMIT = 256, ALWAYS_FREQUENT = 1024, NEIGHBOURHOOD = 100 };
enum { PATIENT_COST = 256, LONG_RUN = 20, WORTHWHILE_PROGRESS = 4 };
enum { ABSENT, RARE, FREQUENT };

static int32_t least(int32_t left, int32_t right) { return left < right ? left : right; }
static int32_t most(int32_t left, int32_t right) { return left > right ? left : right; }

static int32_t rough_root(int32_t number) {
  int32_t root = 1;
  while ((int64_t)root * root <= number) root *= 2;
  return root;
}

static Sequence slice(Sequence whole, int32_t start, int32_t end) {
  return (Sequence){whole.ids + start, whole.changed + start, end - start};
}

static void drop_common_ends(Sequence *old, Sequence *next) {
  int32_t shorter = least(old->count, next->count), start = 0, end = 0;
  while (start < shorter && old->ids[start] == next->ids[start]) start++;
  while (start + end < shorter && old->ids[old->count - 1 - end] == next->ids[next->count - 1 - end]) end++;
  *old = slice(*old, start, old->count - end);
  *next = slice(*next, start, next->count - end);
}

typedef struct {
  int32_t x, y;
  bool is_exact_before, is_exact_after;
} Split;

/* `old` and `next` point at its own corner, and `reach` at diagonal 0. */
typedef struct {
  const int32_t *old, *next;
  int32_t *reach, old_count, new_count, step, low, high;
  bool saw_long_run;
} Frontier;

static Frontier frontier_of(Sequence old, Sequence next, int32_t *room, int32_t step) {
  room[next.count + 1] = 0;
  return (Frontier){.old = step > 0 ? old.ids : old.ids + old.count - 1,
                    .next = step > 0 ? next.ids : next.ids + next.count - 1,
                    .reach = room + next.count + 1,
                    .old_count = old.count,
                    .new_count = next.count,
                    .step = step};
}

static int32_t first_diagonal(const Frontier *own) { return own->step > 0 ? own->high : own->low; }

static bool has_diagonal(const Frontier *own, int32_t diagonal) {
  return diagonal >= own->low && diagonal <= own->high;
}

static Split split_at(const Frontier *own, int32_t x, int32_t diagonal, bool is_optimal) {
  int32_t y = least(x - diagonal, own->new_count);
  x = least(x, own->old_count);
  if (own->step > 0) return (Split){x, y, true, is_optimal};
  return (Split){own->old_count - x, own->new_count - y, is_optimal, true};
}

/* Allows one more edit. Sets `split` and returns true if it meets `other`, which may be NULL. */
static bool advance(Frontier *own, const Frontier *other, Split *split) {
  int32_t *reach = own->reach, step = own->step, old_count = own->old_count, new_count = own->new_count;
  if (own->low > -new_count) reach[--own->low - 1] = -1;
  else own->low++;
  if (own->high < old_count) reach[++own->high + 1] = -1;
  else own->high--;
  own->saw_long_run = false;
  for (int32_t diagonal = first_diagonal(own); has_diagonal(own, diagonal); diagonal -= 2 * step) {
    int32_t start = most(reach[diagonal - 1] + 1, reach[diagonal + 1]), x = start;
    int32_t end = least(old_count, new_count + diagonal);
    while (x < end && own->old[step * x] == own->next[step * (x - diagonal)]) x++;
    reach[diagonal] = x;
    if (x - start > LONG_RUN) own->saw_long_run = true;
    int32_t opposite = old_count - new_count - diagonal;
    if (other && has_diagonal(other, opposite) && x + other->reach[opposite] >= old_count) {
      *split = split_at(own, x, diagonal, true);
      return true;
    }
  }
  return false;
}

static bool find_long_run(const Frontier *own, int32_t least_worth, Split *split) {
  int32_t best_worth = least_worth, step = own->step;
  for (int32_t diagonal = first_diagonal(own); has_diagonal(own, diagonal); diagonal -= 2 * step) {
    int32_t x = own->reach[diagonal], y = x - diagonal, worth = x + y - abs(diagonal), run = 0;
    if (worth <= best_worth || least(x, y) < LONG_RUN || x >= own->old_count || y >= own->new_count) continue;
    while (run < LONG_RUN && own->old[step * (x - 1 - run)] == own->next[step * (y - 1 - run)]) run++;
    if (run < LONG_RUN) continue;
    *split = split_at(own, x, diagonal, false);
    best_worth = worth;
  }
  return best_worth > least_worth;
}

/* Returns how far that is. */
static int32_t find_furthest(const Frontier *own, Split *split) {
  int32_t progress = -1;
  for (int32_t diagonal = first_diagonal(own); has_diagonal(own, diagonal); diagonal -= 2 * own->step) {
    int32_t x = least(own->reach[diagonal], least(own->old_count, own->new_count + diagonal));
    if (2 * x - diagonal <= progress) continue;
    progress = 2 * x - diagonal;
    *split = split_at(own, x, diagonal, false);
  }
  return progress;
}

typedef struct {
  const Job *job;
  int32_t *forward_reach, *backward_reach, most_cost;
} Splitter;

/* False if the job is stopped. */
static bool find_split(const Splitter *splitter, Sequence old, Sequence next, bool is_exact, Split *split) {
  Frontier forward = frontier_of(old, next, splitter->forward_reach, 1);
  Frontier backward = frontier_of(old, next, splitter->backward_reach, -1);
  bool is_odd = (old.count + next.count) % 2 == 1;
  for (int32_t cost = 1; !is_stopped(splitter->job); cost++) {
    if (advance(&forward, is_odd ? &backward : NULL, split)) return true;
    if (advance(&backward, is_odd ? NULL : &forward, split)) return true;
    if (is_exact) continue;
    if (cost > PATIENT_COST && (forward.saw_long_run || backward.saw_long_run) &&
        (find_long_run(&forward, WORTHWHILE_PROGRESS * cost, split) ||
         find_long_run(&backward, WORTHWHILE_PROGRESS * cost, split)))
      return true;
    if (cost >= splitter->most_cost) {
      Split from_start = {0};
      if (find_furthest(&forward, &from_start) > find_furthest(&backward, split)) *split = from_start;
      return true;
    }
  }
  return false;
}

/* It calls itself for the smaller part only, since a thread's stack may be small. */
static bool search(const Splitter *splitter, Sequence old, Sequence next, bool is_exact) {
  for (drop_common_ends(&old, &next); old.count > 0 && next.count > 0; drop_common_ends(&old, &next)) {
    Split split = {0};
    if (!find_split(splitter, old, next, is_exact, &split)) return false;
    Sequence olds[] = {slice(old, 0, split.x), slice(old, split.x, old.count)};
    Sequence news[] = {slice(next, 0, split.y), slice(next, split.y, next.count)};
    bool are_exact[] = {split.is_exact_before, split.is_exact_after};
    int smaller = 2 * (split.x + split.y) > old.count + next.count;
    if (!search(splitter, olds[smaller], news[smaller], are_exact[smaller])) return false;
    old = olds[!smaller];
    next = news[!smaller];
    is_exact = are_exact[!smaller];
  }
  memset(old.changed, 1, (size_t)old.count);
  memset(next.changed, 1, (size_t)next.count);
  return true;
}

static bool is_amid_absent_lines(const uint8_t *kinds, int32_t count, int32_t at) {
  int32_t absent = 0, frequent = 2;
  for (int32_t step = -1; step <= 1; step += 2) {
    int32_t absent_before = absent, furthest = least(step < 0 ? at : count - 1 - at, NEIGHBOURHOOD);
    for (int32_t distance = 1; distance <= furthest && kinds[at + step * distance] != RARE; distance++) {
      if (kinds[at + step * distance] == ABSENT) absent++;
      else frequent++;
    }
    if (absent == absent_before) return false;
  }
  return absent > 3 * frequent;
}

/* Marks the lines of `middle` that are not worth searching for, and puts the others in `room`. `counts` is
 * zeroed. */
static Sequence candidates(Sequence middle, int32_t whole_count, Sequence other, int32_t *counts,
                           Sequence room) {
  int32_t often = least(rough_root(whole_count), ALWAYS_FREQUENT), count = 0;
  uint8_t *kinds = room.changed;
  for (int32_t at = 0; at < other.count; at++) counts[other.ids[at]]++;
  for (int32_t at = 0; at < middle.count; at++) {
    int32_t times = counts[middle.ids[at]];
    kinds[at] = (uint8_t)((times > 0) + (times > 0 && times >= often));
  }
  bool follows_absent = false;
  for (int32_t at = 0; at < middle.count; at++) {
    follows_absent = (kinds[at] == ABSENT) | (follows_absent & (kinds[at] == FREQUENT));
    if (follows_absent && (kinds[at] == ABSENT || is_amid_absent_lines(kinds, middle.count, at)))
      middle.changed[at] = 1;
    else room.ids[count++] = middle.ids[at];
  }
  memset(room.changed, 0, (size_t)count);
  return slice(room, 0, count);
}

static void take_marks(Sequence middle, Sequence found) {
  for (int32_t at = 0, rank = 0; rank < found.count; at++)
    if (!middle.changed[at]) middle.changed[at] = found.changed[rank++];
}

bool mark_by_myers(const Job *job, Sequence old, Sequence next, bool is_minimal) {
  Sequence old_middle = old, new_middle = next;
  drop_common_ends(&old_middle, &new_middle);
  int32_t lines = old_middle.count + new_middle.count, id_count = old.count + 1;
  if (lines == 0) return true;
  /* One after another: the counts of ids on each side, the two frontiers, and the candidates' ids and marks.
   */
  int32_t *counts = malloc(sizeof *counts * (2 * (size_t)id_count + 2 * ((size_t)lines + 3) + lines) + lines);
  if (!counts) return false;
  memset(counts, 0, sizeof *counts * 2 * (size_t)id_count);
  int32_t *reach = counts + 2 * id_count, *ids = reach + 2 * (lines + 3);
  Sequence room = {ids, (uint8_t *)(ids + lines), lines};
  Sequence old_found = candidates(old_middle, old.count, next, counts, room);
  Sequence new_found =
      candidates(new_middle, next.count, old, counts + id_count, slice(room, old_middle.count, lines));
  int32_t most_cost = most(rough_root(old_found.count + new_found.count + 3), LEAST_COST_LIMIT);
  bool is_done =
      search(&(Splitter){job, reach, reach + lines + 3, most_cost}, old_found, new_found, is_minimal);
  take_marks(old_middle, old_found);
  take_marks(new_middle, new_found);
  free(counts);
  return is_done;
}
