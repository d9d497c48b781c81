import type { ByteString } from "../base/bytes.js";
import type { Environment } from "../base/context.js";
import { Failure } from "../base/errors.js";
import { type HashAlgorithm, SHA1, SHA256 } from "../base/hash.js";
import { Config } from "./config/config.js";
import { type ConfigSource, readConfigFile } from "./config/sources.js";
import type { GitDirectory } from "./git-directory.js";
import type { RefFormat } from "./refs/store.js";

const EXTENSIONS_OF_ANY_VERSION = ["noop", "preciousobjects", "partialclone", "worktreeconfig"];
const EXTENSIONS_OF_VERSION_1 = [
  "noop-v1",
  "objectformat",
  "refstorage",
  "relativeworktrees",
  "submodulepathconfig",
];

/** What a repository's own config files say of its form. Includes and `-c` have no say in this. */
export interface RepositoryFormat {
  readonly hash: HashAlgorithm;
  readonly refs: RefFormat;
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

function hashOf(config: Config): HashAlgorithm {
  const key = "extensions.objectformat";
  const name = config.string(key) ?? "sha1";
  if (name !== "sha1" && name !== "sha256")
    throw new Failure("UNSUPPORTED", `invalid value for '${key}': '${name}'`);
  return name === "sha1" ? SHA1 : SHA256;
}

/** `<backend>` or `<backend>://<folder>` */
function parseRefStorage(setting: string, value: ByteString, hash: HashAlgorithm): RefFormat {
  const [, backend, folder] = /^(files|reftable)(?::\/\/(.*))?$/s.exec(value) ?? [];
  if (backend === undefined) throw new Failure("UNSUPPORTED", `invalid value for '${setting}': '${value}'`);
  return { hash, backend: backend as RefFormat["backend"], folder };
}

function refFormatOf(config: Config, { GIT_REFERENCE_BACKEND: override }: Environment): RefFormat {
  // Git ignores the extensions of a config that gives no version.
  const extensions = config.raw("core.repositoryformatversion") === undefined ? new Config([], {}) : config;
  const key = "extensions.refstorage";
  const configured = parseRefStorage(key, extensions.string(key) ?? "files", hashOf(extensions));
  return override === undefined
    ? configured
    : parseRefStorage("GIT_REFERENCE_BACKEND", override, configured.hash);
}

/** Enough to read the HEAD of a repository inside another, whatever other extensions it has. */
export function readRefFormat({ commonDir }: GitDirectory): RefFormat {
  return refFormatOf(new Config(readConfigFile(`${commonDir}/config`).entries, {}), {});
}

export function readFormat({ gitDir, commonDir }: GitDirectory, env: Environment): RepositoryFormat {
  const common = readConfigFile(`${commonDir}/config`);
  const config = new Config(common.entries, env);
  const version = config.integer("core.repositoryformatversion");
  if (version !== undefined) checkVersion(config, version);
  const refs = refFormatOf(config, env);
  const { hash } = refs;
  if (version === undefined) return { hash, refs, isBare: false, workTree: undefined, sources: [common] };
  const sources = config.boolean("extensions.worktreeconfig")
    ? [common, readConfigFile(`${gitDir}/config.worktree`)]
    : [common];
  // What the common config says of the work tree is meant for the main one.
  const applies = gitDir === commonDir || sources.length > 1;
  const layout = new Config(applies ? sources.flatMap(({ entries }) => entries) : [], env);
  return {
    hash,
    refs,
    isBare: layout.boolean("core.bare") ?? false,
    workTree: layout.string("core.worktree"),
    sources,
  };
}
