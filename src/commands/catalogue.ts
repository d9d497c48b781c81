import type { Command } from "./command.js";

/** Each command's code is evaluated only when it is the one asked for. */
export const COMMANDS: Readonly<Record<string, () => Promise<Command>>> = {
  "update-index": async () => (await import("./update-index/index.js")).UPDATE_INDEX,
  "diff-files": async () => (await import("./diff-files.js")).DIFF_FILES,
  "ls-files": async () => (await import("./ls-files/index.js")).LS_FILES,
  "diff-index": async () => (await import("./diff-index.js")).DIFF_INDEX,
  status: async () => (await import("./status/index.js")).STATUS,
  fingerprint: async () => (await import("./fingerprint.js")).FINGERPRINT,
  explain: async () => (await import("./explain/index.js")).EXPLAIN,
};

export function loadAllCommands(): Promise<Command[]> {
  return Promise.all(Object.values(COMMANDS).map((load) => load()));
}
