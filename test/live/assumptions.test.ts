import * as fs from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { ASSUMED_VARIABLES, isAssumedSetting } from "../../src/live/assumptions.js";
import { PROJECT } from "../support/sandbox.js";

function sourceOf(...folders) {
  return folders
    .map((folder) => join(PROJECT, "src", folder))
    .flatMap((folder) => fs.readdirSync(folder, { recursive: true }).map((name) => join(folder, name)))
    .filter((path) => path.endsWith(".ts"))
    .map((path) => fs.readFileSync(path, "utf8"))
    .join();
}

const isAmong = (patterns) => (name) => patterns.some((pattern) => pattern.test(name));

it("every variable that the source reads is assumed by a cache, or known not to belong there", () => {
  const names = new Set(sourceOf(".").match(/\bGIT_[A-Z_\d]+|(?<=\benv\.)[A-Z_]+\b/g));
  const isKnown = isAmong([
    // They lead to the paths, settings, refs and installation of git that are assumed, or that each call reads.
    /^GIT_(?:DIR|WORK_TREE|IMPLICIT_WORK_TREE|COMMON_DIR|INDEX_FILE|OBJECT_DIRECTORY|CEILING_.*|DISCOVERY_.*|PROGRAM)$/,
    /^(?:GIT_CONFIG_.*|GIT_ATTR_SOURCE|GIT_REFERENCE_BACKEND|GIT_REPLACE_REF_BASE|PATH|PWD|SUDO_UID|USER)$/,
    // What they say is in the key of each value that rests on it.
    /^GIT_(?:[A-Z]+_PATHSPECS|GRAFT_FILE|SHALLOW_FILE)$/,
    // They shape the output, which is never cached.
    /^(?:GIT_(?:ADVICE|DIFF_OPTS|PAGER_IN_USE|PRINT_SHA1_ELLIPSIS)|COLUMNS|NO_COLOR|TERM|LANG|LC_.*|TSGIT_.*)$/,
    // They are for writing, and for running programs.
    /^(?:GIT_(?:ALLOW_NULL_SHA1|DIFF_PATH_.*|EXTERNAL_DIFF.*|NO_LAZY_FETCH|OPTIONAL_LOCKS|PAGER|PREFIX)|T(?:MPDIR|E?MP))$/,
  ]);
  const unknown = [...names].filter((name) => !ASSUMED_VARIABLES.includes(name) && !isKnown(name));
  expect([names.size > 40, unknown]).toEqual([true, []]);
});

it("every setting that the code behind a cached value reads is assumed, or known not to belong there", () => {
  const source = sourceOf(
    "stat",
    "hashing",
    "worktree",
    "index-state",
    "objects",
    "paths",
    "status",
    "fingerprint",
    "diff/pairing",
  );
  const names = new Set(source.match(/(?<=(?:config\.\w+|word)\(["`])[a-z]+\.[^"`]+/g));
  const isKnown = isAmong([
    // They are read by each call, and are in the key of each value that rests on them.
    /^(?:diff|status|submodule)\./,
    // They are for printing, writing, or the wording of a failure.
    /^core\.(?:abbrev|untrackedcache)$|^(?:pack|remote)\./,
  ]);
  const unknown = [...names].filter((name) => !isAssumedSetting(name) && !isKnown(name));
  expect([names.size > 20, unknown]).toEqual([true, []]);
});
