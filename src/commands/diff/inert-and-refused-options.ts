/* Git's diff commands read the options of `git log` too. These are the ones that tsgit has no row for. */

/** They steer a walk through history or the display of commits, and there is neither. */
export const INERT_OPTIONS: readonly string[] = (
  "-E -F -P -g -r -t -v --abbrev-commit --all-match --always --ancestry-path --author= --author-date-order " +
  "--basic-regexp --boundary --cherry --cherry-mark --cherry-pick --children --committer= --count --date= " +
  "--date-order --dense --do-walk --early-output[=] --encode-email-headers --encoding= --exclude= " +
  "--exclude-first-parent-only --exclude-hidden= --expand-tabs[=] --extended-regexp --first-parent --fixed-strings --format= " +
  "--full-diff --full-history --graph --grep= --in-commit-order --invert-grep --left-only --left-right " +
  "--log-size --max-parents= --merges --min-parents= --no-abbrev-commit --no-color-moved --no-color-moved-ws " +
  "--no-commit-id --no-encode-email-headers --no-expand-tabs --no-filter --no-follow --no-graph " +
  "--no-kept-objects[=] --no-max-parents --no-merges --no-min-parents --no-notes --no-show-signature " +
  "--no-standard-notes --no-walk[=] --not --notes[=] --objects --objects-edge --objects-edge-aggressive " +
  "--oneline --parents --perl-regexp --pretty[=] --relative-date --remove-empty --reverse --right-only --root " +
  "--show-linear-break[=] --show-notes[=] --show-pulls --show-signature --simplify-by-decoration " +
  "--simplify-merges --since-as-filter= --single-worktree --skip= --sparse --standard-notes --topo-order " +
  "--unpacked --verify-objects --walk-reflogs"
).split(" ");

/** They would change the output, bring in revisions, or belong to a git newer than 2.39. */
export const REFUSED_OPTIONS: readonly string[] = (
  "-<number> -n --after --all --alternate-refs --before --bisect --branches --color-moved --color-moved-ws " +
  "--combined-all-paths --dd --default --diff-merges --exclude-promisor-objects --filter --follow --glob " +
  "--graph-lane-limit --grep-reflog --ignore-missing --indexed-objects --max-age --max-count --max-depth " +
  "--maximal-only --merge --min-age --reflog --remerge-diff --remotes --show-notes-by-default " +
  "--since --stdin --tags --until"
).split(" ");
