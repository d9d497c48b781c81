import { renameSync, statSync } from "node:fs";
import { type } from "node:os";
import { type ByteString, octalEscape, osPath } from "../bytes.js";
import type { Environment } from "../context.js";
import type { GitInstallation, Invocation, Platform } from "./platform.js";
import { endProcessTree } from "./posix-process-tree.js";
import { exists, searchFolders } from "./search-path.js";

export const SYSTEM_PREFIX = "/usr";

/** For its hooks and aliases, git puts the folder of its helpers first on the `PATH`. */
const GIT_PROGRAM = /^(.*)\/(?:bin|lib(?:exec)?\/git-core)\/git$/s;
const SIGNS_OF_GIT = ["libexec/git-core", "lib/git-core", "share/git-core"];

/** Undefined for a wrapper, which will go on to a git further down the `PATH`. */
function prefixOf(program: ByteString): ByteString | undefined {
  const prefix = GIT_PROGRAM.exec(program)?.[1];
  if (prefix === undefined || prefix === SYSTEM_PREFIX) return prefix;
  return SIGNS_OF_GIT.some((folder) => exists(`${prefix}/${folder}`)) ? prefix : undefined;
}

/** Homebrew and Nix give each version a prefix of its own, and keep the config outside it. */
function settingsFolderOf(prefix: ByteString): ByteString {
  if (prefix === SYSTEM_PREFIX || prefix.startsWith("/nix/store/")) return "/etc";
  return `${prefix.replace(/\/Cellar\/git\/[^/]+$/, "")}/etc`;
}

export function installationAt(prefix: ByteString, folder = settingsFolderOf(prefix)): GitInstallation {
  return { prefix, configFiles: [`${folder}/gitconfig`], attributesFile: `${folder}/gitattributes` };
}

function findGit({ PATH = "" }: Environment): GitInstallation {
  const folders = PATH.split(":").filter((folder) => folder.startsWith("/"));
  return installationAt(searchFolders(folders, "git", prefixOf) ?? SYSTEM_PREFIX);
}

/** Node can pass only UTF-8 to a child, so the shell rebuilds the bytes from octal escapes. */
function shellFor(script: ByteString, env: Invocation["env"]): Invocation {
  const escaped = script.replace(/[^\w ]/g, octalEscape);
  return { program: "/bin/sh", args: ["-c", `eval "$(printf '${escaped}')"`], env };
}

export const POSIX: Platform = {
  listSeparator: ":",
  withSlashes: (path) => path,
  rootOf: (path) => (path.startsWith("/") ? "/" : ""),
  anchored: (path) => (path.startsWith("/") ? path : undefined),
  allowsPath: () => true,
  decomposesNames: false,
  protectsHfs: false,
  lineEnding: "lf",
  identityOf: (stats) => stats,
  cachesChangeTime: true,
  userId: () => process.geteuid?.(),
  replaceFile: (from, to) => renameSync(osPath(from), osPath(to)),
  isNullDevice: (device) => device === statSync("/dev/null").rdev,
  completeEnvironment: (env) => env,
  findGit,
  systemName: () => type(),
  programSuffixes: [""],
  startsScripts: true,
  shellFor,
  endProcessTree,
  hasSignals: true,
  hasServer: process.platform === "linux",
};
