import { readFileSync } from "node:fs";
import type { ByteString } from "../../base/bytes.js";
import type { Environment } from "../../base/context.js";
import { gitInstallation } from "../../base/git-installation.js";
import { isAbsolute } from "../../paths/absolute.js";

const PREFIX = "%(prefix)/";

/** An absolute path stays itself, which is how git's advice spells a network share. */
function underPrefix(path: ByteString, env: Environment): ByteString | undefined {
  if (isAbsolute(path)) return path;
  const { prefix } = gitInstallation(env);
  return prefix && `${prefix}/${path}`;
}

function homeOf(user: ByteString): ByteString | undefined {
  try {
    const accounts = readFileSync("/etc/passwd", "latin1").split("\n");
    return accounts.find((line) => line.startsWith(`${user}:`))?.split(":")[5];
  } catch {
    return undefined;
  }
}

/** Expands `~/`, `~user/` and `%(prefix)/`. Undefined if that folder is not known. */
export function expandHome(path: ByteString, env: Environment): ByteString | undefined {
  if (path.startsWith(PREFIX)) return underPrefix(path.slice(PREFIX.length), env);
  const [, user, rest] = /^~([^/]*)(.*)$/s.exec(path) ?? [];
  if (user === undefined) return path;
  // Accounts on macOS, or from a directory service, are not in /etc/passwd.
  const home = user === "" ? env.HOME : (homeOf(user) ?? (user === env.USER ? env.HOME : undefined));
  return home === undefined ? undefined : home + rest;
}

/** A file in git's folder under `XDG_CONFIG_HOME`. */
export function userConfigPath({ XDG_CONFIG_HOME, HOME }: Environment, name: string): ByteString | undefined {
  const folder = XDG_CONFIG_HOME || (HOME === undefined ? undefined : `${HOME}/.config`);
  return folder && `${folder}/git/${name}`;
}
