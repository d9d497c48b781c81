import { type ByteString, fromText, toText } from "../bytes.js";
import type { Environment } from "../context.js";
import { Failure } from "../errors.js";
import type { GitInstallation, Invocation } from "./platform.js";
import { exists, searchFolders } from "./search-path.js";
import { rootOf, withSlashes } from "./windows-paths.js";

/* The layout of Git for Windows. */

/** Git proper lies in one of these, and has launchers in `cmd` and `bin`. */
const BUILDS = ["mingw64", "clangarm64", "ucrt64", "mingw32"];
const GIT_PROGRAM =
  /^(.*?)(?:\/(?:mingw\d\d|clangarm64|ucrt64|usr))?\/(?:cmd|bin|libexec\/git-core)\/git\.exe$/is;
const SCRIPT_VARIABLE = "TSGIT_SCRIPT";

interface Layout {
  readonly top: ByteString;
  readonly prefix: ByteString;
}

function foldersOf(path: ByteString): ByteString[] {
  return path
    .replaceAll('"', "")
    .split(";")
    .filter((folder) => rootOf(folder) !== "");
}

function layoutAround(program: ByteString): Layout | undefined {
  const top = GIT_PROGRAM.exec(withSlashes(program))?.[1];
  if (top === undefined) return undefined;
  const prefix = [...BUILDS, "usr"].map((build) => `${top}/${build}`).find(exists);
  return prefix === undefined ? undefined : { top, prefix };
}

export function findGit({ PATH = "" }: Environment): GitInstallation {
  const layout = searchFolders(foldersOf(PATH), "git.exe", layoutAround);
  if (layout === undefined) return { prefix: undefined, configFiles: [], attributesFile: undefined };
  const { top, prefix } = layout;
  return { prefix, configFiles: [`${top}/etc/gitconfig`], attributesFile: `${top}/etc/gitattributes` };
}

/**
 * As under git, its own tools come first on the `PATH`. The script travels in a variable, because `sh.exe` splits
 * its command line by other rules than Node joins it.
 */
export function shellFor(script: ByteString, env: Invocation["env"]): Invocation {
  const folders = foldersOf(fromText(env.PATH ?? ""));
  const layout = searchFolders(folders, "git.exe", layoutAround);
  const tools = layout === undefined ? [] : [`${layout.prefix}/bin`, `${layout.top}/usr/bin`];
  const shell = searchFolders([...tools, ...folders], "sh.exe", toText);
  if (shell === undefined)
    throw new Failure(
      "UNSUPPORTED",
      "hooks and filters need the sh.exe of Git for Windows, which is not on the PATH",
    );
  const PATH = [...tools.map((folder) => toText(folder).replaceAll("/", "\\")), env.PATH].join(";");
  return {
    program: shell,
    args: ["-c", `eval "$${SCRIPT_VARIABLE}"`],
    env: { ...env, PATH, [SCRIPT_VARIABLE]: toText(`unset ${SCRIPT_VARIABLE}; ${script}`) },
  };
}
