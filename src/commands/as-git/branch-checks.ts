import { exists } from "../../base/files.js";
import { isValidRefName } from "../../repository/refs/names.js";
import { currentBranch } from "../../repository/refs/resolve.js";
import type { Repository } from "../../repository/repository.js";
import { handOver } from "./hand-over.js";

/* For the line about the branch, git reads all its settings of remotes and branches, and complains of odd ones. */

const REMOTE_KEY = /^remote\.|^transfer\.credentialsinurl$/;
/** Names with a dash are those of other programs, such as `gh-resolved`. */
const KNOWN_REMOTE_KEY =
  /^remote\.(?:pushdefault|[^/].*\.(?:url|pushurl|fetch|push|tagopt|mirror|prune|prunetags|promisor|partialclonefilter|lfsurl|\w+-[\w-]+))$/s;

export function requirePlainUpstream(repository: Repository): void {
  const { config, commonDir, refs } = repository;
  const branch = currentBranch(repository);
  for (const { key, value } of config.entries) {
    const name = /^branch\.(.*)\.remote$/s.exec(key)?.[1];
    const isOdd = REMOTE_KEY.test(key) ? !KNOWN_REMOTE_KEY.test(key) : name !== undefined && !value;
    if (isOdd) handOver(`the config sets ${key}`);
    if (name === undefined || value === ".") continue;
    if (
      name === branch &&
      ["remotes", "branches"].some((folder) => exists(`${commonDir}/${folder}/${value}`))
    )
      handOver("a remote is defined in a file of its own");
    // On a HEAD that was detached at a tag or a remote's ref, git shows the upstream of a branch of the same name.
    const namesakes = branch === undefined ? [`refs/tags/${name}`, `refs/remotes/${name}`] : [];
    if (namesakes.some((ref) => isValidRefName(ref) && refs.read(ref)))
      handOver("git may show an upstream for a detached HEAD");
  }
}
