import type { ByteString } from "../base/bytes.js";
import { readFileIfExists } from "../base/files.js";
import { PrefixSet } from "../paths/prefix-set.js";
import type { Repository } from "../repository/repository.js";

/** Whether any file directly in or below a directory ("a/b/") belongs to the sparse checkout. */
export type Cone = (directory: ByteString) => boolean;

/** "/a/" takes a directory whole, and a later "!/a/<star>/" narrows that to its own files. */
const CONE_PATTERN = /^(!?)\/((?:(?:[^\\/*?[]|\\[^/])+\/)*)(\*\/?)?$/;

function parseCone(text: ByteString): Cone | undefined {
  const whole = new Set<ByteString>();
  const partial = new Set<ByteString>();
  for (const line of text.replace(/^\xef\xbb\xbf/, "").split(/ *\r?\n/)) {
    if (line === "" || line.startsWith("#")) continue;
    const [matched, negated, escaped, star] = CONE_PATTERN.exec(line) ?? [];
    if (matched === undefined) return undefined;
    const directory = escaped.replace(/\\(.)/gs, "$1");
    if (!negated && star === (directory === "" ? "*" : undefined)) whole.add(directory);
    else if (negated && star === "*/" && whole.delete(directory)) partial.add(directory);
    else return undefined;
  }
  const taken = new PrefixSet([...whole]);
  return (directory) => partial.has(directory) || taken.covers(directory);
}

/** Undefined unless the work tree is a sparse checkout in cone mode. */
export function checkoutCone({ config, context, gitDir }: Repository): Cone | undefined {
  if (!config.boolean("core.sparsecheckout") || !config.boolean("core.sparsecheckoutcone")) return undefined;
  const path = `${gitDir}/info/sparse-checkout`;
  context.dependsOn?.(path);
  const patterns = readFileIfExists(path);
  return patterns && parseCone(patterns.toString("latin1"));
}

/** The cone outside which directories collapse, or undefined when the settings call for a full index. */
export function sparseIndexCone(repository: Repository): Cone | undefined {
  return repository.config.boolean("index.sparse") ? checkoutCone(repository) : undefined;
}
