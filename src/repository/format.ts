import type { ByteString } from "../base/bytes.js";
import type { Environment } from "../base/context.js";
import { Failure } from "../base/errors.js";
import { type HashAlgorithm, SHA1, SHA256 } from "../base/hash.js";
import { Config } from "./config/config.js";
import { type ConfigSource, readConfigFile } from "./config/sources.js";
import type { GitDirectory } from "./git-directory.js";

const EXTENSIONS_OF_ANY_VERSION = ["noop", "preciousobjects", "partialclone", "worktreeconfig"];
const EXTENSIONS_OF_VERSION_1 = ["noop-v1", "objectformat", "refstorage", "relativeworktrees"];

/** What a repository's own config files say of its form. Includes and `-c` have no say in this. */
export interface RepositoryFormat {
  readonly hash: HashAlgorithm;
  readonly isBare: boolean;
  /** `core.worktree` */
  readonly workTree: ByteString | undefined;
  readonly sources: readonly ConfigSource[];
}

function refuseExtensions(problem: string, names: readonly ByteString[]): void {
  if (names.length === 0) return;
  throw new Failure(
    "UNSUPPORTED",
    `${problem} extension${names.length > 1 ? "s" : ""} found:\n\t${names.join("\n\t")}`,
  );
}

function checkVersion(config: Config, version: number): void {
  if (version > 1) throw new Failure("UNSUPPORTED", `Expected git repo version <= 1, found ${version}`);
  const names = config.entries
    .filter(({ key }) => key.startsWith("extensions."))
    .map(({ key }) => key.slice("extensions.".length))
    .filter((name) => !EXTENSIONS_OF_ANY_VERSION.includes(name));
  const isKnown = (name: ByteString): boolean => EXTENSIONS_OF_VERSION_1.includes(name);
  if (version === 0) refuseExtensions("repo version is 0, but v1-only", names.filter(isKnown));
  else
    refuseExtensions(
      "unknown repository",
      names.filter((name) => !isKnown(name)),
    );
}

function chosen(config: Config, key: string, choices: readonly string[]): ByteString {
  const value = config.string(key) ?? choices[0];
  if (!choices.includes(value)) throw new Failure("UNSUPPORTED", `invalid value for '${key}': '${value}'`);
  return value;
}

export function readFormat({ gitDir, commonDir }: GitDirectory, env: Environment): RepositoryFormat {
  const common = readConfigFile(`${commonDir}/config`);
  const config = new Config(common.entries, env);
  const version = config.integer("core.repositoryformatversion");
  if (version === undefined) return { hash: SHA1, isBare: false, workTree: undefined, sources: [common] };
  checkVersion(config, version);
  chosen(config, "extensions.refstorage", ["files", "reftable"]);
  const hash = chosen(config, "extensions.objectformat", ["sha1", "sha256"]) === "sha1" ? SHA1 : SHA256;
  const sources = config.boolean("extensions.worktreeconfig")
    ? [common, readConfigFile(`${gitDir}/config.worktree`)]
    : [common];
  // What the common config says of the work tree is meant for the main one.
  const applies = gitDir === commonDir || sources.length > 1;
  const layout = new Config(applies ? sources.flatMap(({ entries }) => entries) : [], env);
  return {
    hash,
    isBare: layout.boolean("core.bare") ?? false,
    workTree: layout.string("core.worktree"),
    sources,
  };
}
