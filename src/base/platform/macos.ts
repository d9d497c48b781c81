import type { Environment } from "../context.js";
import type { GitInstallation, Platform } from "./platform.js";
import { installationAt, POSIX, SYSTEM_PREFIX } from "./posix.js";
import { exists } from "./search-path.js";

/** What `xcode-select` has chosen, then its defaults. */
const DEVELOPER_FOLDERS = [
  "/var/db/xcode_select_link",
  "/Applications/Xcode.app/Contents/Developer",
  "/Library/Developer/CommandLineTools",
];

/** `/usr/bin/git` only passes on to the git of the developer tools. */
function developerPrefix({ DEVELOPER_DIR: chosen }: Environment): string | undefined {
  const folders = chosen?.startsWith("/") ? [`${chosen}/Contents/Developer`, chosen] : DEVELOPER_FOLDERS;
  return folders.map((folder) => `${folder}/usr`).find(exists);
}

/** Apple's git reads a config of its own ahead of the system's. */
function findGit(env: Environment): GitInstallation {
  const found = POSIX.findGit(env);
  const prefix = found.prefix === SYSTEM_PREFIX ? developerPrefix(env) : found.prefix;
  if (prefix === undefined || !prefix.endsWith("/usr")) return found;
  const system = installationAt(prefix, "/etc");
  return { ...system, configFiles: [`${prefix}/share/git-core/gitconfig`, ...system.configFiles] };
}

export const MACOS: Platform = { ...POSIX, decomposesNames: true, protectsHfs: true, findGit };
