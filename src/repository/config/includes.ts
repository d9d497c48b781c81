import type { ByteString } from "../../base/bytes.js";
import type { Environment } from "../../base/context.js";
import { Failure } from "../../base/errors.js";
import { realPathIfExists, statIfExists } from "../../base/files.js";
import { absolutePath, isAbsolute } from "../../paths/absolute.js";
import { directoryAbove } from "../../paths/directories.js";
import { wildmatch } from "../../paths/wildmatch.js";
import type { GitDirectory } from "../git-directory.js";
import { currentBranch } from "../refs/resolve.js";
import type { WithRefs } from "../refs/store.js";
import { Config } from "./config.js";
import { expandHome } from "./home.js";
import { type ConfigSource, readConfigFile } from "./sources.js";
import type { ConfigEntry } from "./syntax.js";

const DEEPEST_INCLUDE = 10;
/** The depth alone would still let a few files include each other billions of times. */
const MOST_INCLUDES = 10_000;
const REMOTE_CONDITION = "hasconfig:remote.*.url:";

function withContents(pattern: ByteString): ByteString {
  return pattern.endsWith("/") ? `${pattern}**` : pattern;
}

class IncludeResolver {
  readonly entries: ConfigEntry[] = [];
  readonly files: ByteString[] = [];
  /** A condition asked for the remotes' URLs, which are known only once everything has been read. */
  needsUrls = false;
  private included = 0;

  constructor(
    private readonly env: Environment,
    private readonly directory: (GitDirectory & WithRefs) | undefined,
    private readonly urls: readonly ByteString[],
  ) {}

  add(source: ConfigSource, depth = 0): void {
    if (depth === 0 && source.path !== undefined) this.files.push(source.path);
    for (const entry of source.entries) {
      this.entries.push(entry);
      if (!entry.key.startsWith("include")) continue;
      const condition = /^includeif\.(.*)\.path$/s.exec(entry.key)?.[1];
      if (condition === undefined ? entry.key === "include.path" : this.holds(condition, source))
        this.include(entry, source, depth);
    }
  }

  private include(entry: ConfigEntry, from: ConfigSource, depth: number): void {
    const folder = directoryAbove(from.path ?? "");
    const named = new Config([entry], this.env, folder).path(entry.key);
    if (named === undefined) return;
    if (from.path === undefined && !isAbsolute(named)) {
      throw new Failure("INVALID_CONFIG", "relative config includes must come from files");
    }
    const path = absolutePath(folder, named);
    this.files.push(path);
    if (statIfExists(path) === undefined) return;
    if (depth >= DEEPEST_INCLUDE) {
      const summary = `exceeded maximum include depth (${DEEPEST_INCLUDE}) while including\n\t${path}\nfrom\n\t${from.path}\nThis might be due to circular includes.`;
      throw new Failure("LIMIT_EXCEEDED", summary, { path });
    }
    if (++this.included > MOST_INCLUDES)
      throw new Failure("LIMIT_EXCEEDED", `the config includes more than ${MOST_INCLUDES} files`, { path });
    this.add(readConfigFile(path), depth + 1);
  }

  private holds(condition: ByteString, source: ConfigSource): boolean {
    const pattern = condition.slice(condition.indexOf(":") + 1);
    if (condition.startsWith(REMOTE_CONDITION)) {
      this.needsUrls = true;
      return this.urls.some((url) =>
        wildmatch(condition.slice(REMOTE_CONDITION.length), url, { pathname: true }),
      );
    }
    if (condition.startsWith("onbranch:")) {
      const branch = this.directory && currentBranch(this.directory);
      return branch !== undefined && wildmatch(withContents(pattern), branch, { pathname: true });
    }
    return (
      /^gitdir(?:\/i)?:/.test(condition) && this.isGitDirAt(pattern, condition.startsWith("gitdir/i"), source)
    );
  }

  private isGitDirAt(written: ByteString, ignoreCase: boolean, source: ConfigSource): boolean {
    const { directory, env } = this;
    if (directory === undefined) return false;
    let pattern =
      expandHome(written, { ...env, HOME: env.HOME && (realPathIfExists(env.HOME) ?? env.HOME) }) ?? written;
    if (pattern.startsWith("./")) {
      if (source.path === undefined) return false;
      const folder = directoryAbove(realPathIfExists(source.path) ?? source.path);
      pattern = folder.replace(/[*?[\\]/g, "\\$&") + pattern.slice(2);
    } else if (!isAbsolute(pattern)) pattern = `**/${pattern}`;
    // A shell that came here through a symbolic link has that spelling in PWD.
    const asEntered =
      env.PWD && realPathIfExists(`${env.PWD}/.git`) === directory.gitDir ? [`${env.PWD}/.git`] : [];
    return [directory.gitDir, ...asEntered].some((path) =>
      wildmatch(withContents(pattern), path, { pathname: true, ignoreCase }),
    );
  }
}

/** Joins the sources, weakest first, with the files that they include. */
export function resolveConfig(
  sources: readonly ConfigSource[],
  env: Environment,
  directory?: GitDirectory & WithRefs,
  baseDirectory?: ByteString,
): Config {
  const resolve = (urls: readonly ByteString[]): IncludeResolver => {
    const resolver = new IncludeResolver(env, directory, urls);
    for (const source of sources) resolver.add(source);
    return resolver;
  };
  const { entries, files, needsUrls } = resolve([]);
  if (!needsUrls) return new Config(entries, env, baseDirectory, files);
  const urls = entries.filter(({ key }) => /^remote\..*\.url$/s.test(key)).map(({ value }) => value ?? "");
  const final = resolve(urls);
  return new Config(final.entries, env, baseDirectory, final.files);
}
