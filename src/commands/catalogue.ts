import type { AnyCommand } from "./command.js";

interface CatalogueEntry {
  /** A command's code is evaluated only when it is the one asked for. */
  readonly load: () => Promise<AnyCommand>;
  /**
   * For a command that must start quickly. The build gives it a bundle of its own, and fills that bundle's code cache
   * by running it with each of these arguments in a scratch repository.
   */
  readonly warmUp?: readonly string[];
  /** The server leaves it to the ordinary command, whatever its arguments. */
  readonly isNeverServed?: true;
}

/** The scratch repository has no commit. */
const EMPTY_TREE = "4b825dc642cb6eb9a060e54bf8d69288fbee4904";

/** Every command. `update-index` comes first, since its warm-up makes the index for the others. */
export const COMMANDS: Readonly<Record<string, CatalogueEntry>> = {
  "update-index": {
    load: async () => (await import("./update-index/index.js")).UPDATE_INDEX,
    warmUp: ["--add a/file .gitignore", "a/file", "-q --refresh"],
  },
  "diff-files": {
    load: async () => (await import("./diff-files.js")).DIFF_FILES,
    warmUp: ["", "--name-only -- a", "--quiet"],
  },
  "ls-files": {
    load: async () => (await import("./ls-files/index.js")).LS_FILES,
    warmUp: ["", "-m", "-o --exclude-standard"],
  },
  "diff-index": {
    load: async () => (await import("./diff-index.js")).DIFF_INDEX,
    warmUp: [EMPTY_TREE, `--cached --quiet ${EMPTY_TREE}`],
  },
  diff: {
    load: async () => (await import("./diff.js")).DIFF,
    warmUp: ["--quiet", "--name-only -- a", "--cached --quiet"],
  },
  status: {
    load: async () => (await import("./status/index.js")).STATUS,
    warmUp: ["", "--porcelain=v2 -z", "--quiet"],
  },
  fingerprint: {
    load: async () => (await import("./fingerprint.js")).FINGERPRINT,
    warmUp: ["", "a"],
  },
  explain: { load: async () => (await import("./explain/index.js")).EXPLAIN, isNeverServed: true },
  server: { load: async () => (await import("./server/index.js")).SERVER, isNeverServed: true },
};

export function loadAllCommands(): Promise<AnyCommand[]> {
  return Promise.all(Object.values(COMMANDS).map(({ load }) => load()));
}
