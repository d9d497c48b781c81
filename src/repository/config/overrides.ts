import { type ByteString, lowerAscii } from "../../base/bytes.js";
import type { Environment } from "../../base/context.js";
import { Failure } from "../../base/errors.js";
import { shellQuote } from "../../base/subprocess.js";
import type { ConfigEntry } from "./syntax.js";

/* Config given through the environment. `-c` travels that way too, so that hooks and filters inherit it. */

function unparsable(reason: ByteString): Failure {
  return new Failure("INVALID_CONFIG", "unable to parse command-line config", { reasons: [reason] });
}

function entryOf(key: ByteString, value: ByteString | null): ConfigEntry {
  const [first, last] = [key.indexOf("."), key.lastIndexOf(".")];
  if (key === "") throw unparsable("empty config key");
  if (last <= 0) throw unparsable(`key does not contain a section: ${key}`);
  if (last === key.length - 1) throw unparsable(`key does not contain variable name: ${key}`);
  const [section, subsection, name] = [key.slice(0, first), key.slice(first, last), key.slice(last)];
  if (!/^[A-Za-z0-9-]*$/.test(section) || !/^\.[A-Za-z][A-Za-z0-9-]*$/.test(name))
    throw unparsable(`invalid key: ${key}`);
  if (subsection.includes("\n")) throw unparsable(`invalid key (newline): ${key}`);
  return { key: lowerAscii(section) + subsection + lowerAscii(name), value };
}

function numberedEntries(env: Environment): ConfigEntry[] {
  const count = env.GIT_CONFIG_COUNT ?? "";
  if (!/^\s*\+?\d+$|^$/.test(count)) throw unparsable("bogus count in GIT_CONFIG_COUNT");
  const entries: ConfigEntry[] = [];
  for (let number = 0; number < Number(count); number++) {
    const [key, value] = [env[`GIT_CONFIG_KEY_${number}`], env[`GIT_CONFIG_VALUE_${number}`]];
    if (key === undefined) throw unparsable(`missing config key GIT_CONFIG_KEY_${number}`);
    if (value === undefined) throw unparsable(`missing config value GIT_CONFIG_VALUE_${number}`);
    entries.push(entryOf(key, value));
  }
  return entries;
}

/** `'key'='value'`, `'key'=` for no value, or the older `'key=value'`. */
function quotedEntries(text: ByteString): ConfigEntry[] {
  const word = "'[^']*'(?:\\\\['!]'[^']*')*";
  const setting = new RegExp(`(${word})(=(${word})?)?(?:\\s+|$)`, "y");
  const unquote = (quoted: ByteString): ByteString => quoted.slice(1, -1).replace(/'\\(['!])'/g, "$1");
  const entries: ConfigEntry[] = [];
  while (setting.lastIndex < text.length) {
    const [, first, assignment, second] = setting.exec(text) ?? [];
    if (first === undefined) throw unparsable("bogus format in GIT_CONFIG_PARAMETERS");
    const [key, ...rest] = unquote(first).split("=");
    if (assignment === undefined) entries.push(entryOf(key.trim(), rest.length > 0 ? rest.join("=") : null));
    else entries.push(entryOf(unquote(first), second === undefined ? null : unquote(second)));
  }
  return entries;
}

export function overridingEntries(env: Environment): ConfigEntry[] {
  const { GIT_CONFIG_PARAMETERS: parameters } = env;
  return [...numberedEntries(env), ...(parameters ? quotedEntries(parameters) : [])];
}

export function withConfigOverride(env: Environment, key: ByteString, value?: ByteString): Environment {
  const setting = `${shellQuote(key)}=${value === undefined ? "" : shellQuote(value)}`;
  const earlier = env.GIT_CONFIG_PARAMETERS;
  return { ...env, GIT_CONFIG_PARAMETERS: earlier ? `${earlier} ${setting}` : setting };
}
