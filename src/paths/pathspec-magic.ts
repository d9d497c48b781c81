import type { ByteString } from "../base/bytes.js";
import type { Environment } from "../base/context.js";
import { Failure } from "../base/errors.js";
import { environmentSwitch } from "../base/setting-values.js";

/** `true` asks for set, `false` for unset, `undefined` for unspecified. */
export interface AttributeCondition {
  readonly name: ByteString;
  readonly value: boolean | ByteString | undefined;
}

const FLAG_WORDS = ["top", "literal", "glob", "icase", "exclude"] as const;
type FlagWord = (typeof FLAG_WORDS)[number];

/** One pathspec, split into its magic and its pattern. */
export interface Magic extends Partial<Record<FlagWord, boolean>> {
  pattern: ByteString;
  attributes?: AttributeCondition[];
  /** `prefix:<n>`, with which git hands a resolved pathspec to another process. */
  prefixLength?: number;
}

export type GlobalMagic = Readonly<Record<"literal" | "glob" | "noglob" | "icase", boolean>>;

export function invalidPathspec(message: ByteString): Failure {
  return new Failure("INVALID_ARGUMENT", message);
}

export function readGlobalMagic(env: Environment): GlobalMagic {
  const literal = environmentSwitch(env, "GIT_LITERAL_PATHSPECS") ?? false;
  const glob = environmentSwitch(env, "GIT_GLOB_PATHSPECS") ?? false;
  const noglob = environmentSwitch(env, "GIT_NOGLOB_PATHSPECS") ?? false;
  const icase = environmentSwitch(env, "GIT_ICASE_PATHSPECS") ?? false;
  if (glob && noglob) throw invalidPathspec("global 'glob' and 'noglob' pathspec settings are incompatible");
  if (literal && (glob || icase)) {
    throw invalidPathspec(
      "global 'literal' pathspec setting is incompatible with all other global pathspec settings",
    );
  }
  return { literal, glob, noglob, icase };
}

function parseAttributeValue(escaped: ByteString): ByteString {
  return escaped.replace(/\\?(.)/gs, (whole, byte: ByteString) => {
    if (whole === "\\")
      throw invalidPathspec("Escape character '\\' not allowed as last character in attr value");
    if (!/[-\w,]/.test(byte)) throw invalidPathspec(`cannot use '${byte}' for value matching`);
    return byte;
  });
}

function splitCondition(word: ByteString): AttributeCondition {
  if (word.startsWith("!")) return { name: word.slice(1), value: undefined };
  if (word.startsWith("-")) return { name: word.slice(1), value: false };
  const equals = word.indexOf("=");
  if (equals < 0) return { name: word, value: true };
  return { name: word.slice(0, equals), value: parseAttributeValue(word.slice(equals + 1)) };
}

function parseCondition(word: ByteString): AttributeCondition {
  const condition = splitCondition(word);
  if (!/^[\w.][-\w.]*$/.test(condition.name))
    throw invalidPathspec(`invalid attribute name ${condition.name}`);
  return condition;
}

function applyWord(magic: Magic, word: ByteString, argument: ByteString): void {
  if (word.startsWith("attr:")) {
    if (magic.attributes) throw invalidPathspec("Only one 'attr:' specification is allowed.");
    if (word === "attr:") throw invalidPathspec("attr spec must not be empty");
    magic.attributes = word.slice("attr:".length).split(" ").filter(Boolean).map(parseCondition);
  } else if (word.startsWith("prefix:")) {
    if (!/^prefix:\d*$/.test(word)) throw invalidPathspec("invalid parameter for pathspec magic 'prefix'");
    magic.prefixLength = Number(word.slice("prefix:".length));
  } else if (FLAG_WORDS.includes(word as FlagWord)) {
    magic[word as FlagWord] = true;
  } else if (word !== "" && word !== "attr") {
    throw invalidPathspec(`Invalid pathspec magic '${word}' in '${argument}'`);
  }
}

/** `:(word,word)pattern` */
function parseLongForm(argument: ByteString): Magic {
  const magic: Magic = { pattern: "" };
  let wordStart = 2;
  for (let at = wordStart; at < argument.length; at++) {
    if (argument[at] === "\\") at++;
    else if (argument[at] === "," || argument[at] === ")") {
      applyWord(magic, argument.slice(wordStart, at), argument);
      wordStart = at + 1;
      if (argument[at] === ")") return { ...magic, pattern: argument.slice(wordStart) };
    }
  }
  applyWord(magic, argument.slice(wordStart), argument);
  throw invalidPathspec(`Missing ')' at the end of pathspec magic in '${argument}'`);
}

/** `:/!pattern`, with an optional second colon before the pattern. */
function parseShortForm(argument: ByteString): Magic {
  const end = argument.slice(1).search(/[^/!^]|$/) + 1;
  const signs = argument.slice(1, end);
  const following = argument.charAt(end);
  if (/["#%&',\-;<=>@_`~]/.test(following)) {
    throw invalidPathspec(`Unimplemented pathspec magic '${following}' in '${argument}'`);
  }
  const pattern = argument.slice(following === ":" ? end + 1 : end);
  return { pattern, top: signs.includes("/"), exclude: /[!^]/.test(signs) };
}

function parseOwnMagic(argument: ByteString): Magic {
  if (!argument.startsWith(":")) return { pattern: argument };
  return argument[1] === "(" ? parseLongForm(argument) : parseShortForm(argument);
}

export function parseMagic(argument: ByteString, global: GlobalMagic): Magic {
  if (global.literal) return { pattern: argument, literal: true };
  const magic = parseOwnMagic(argument);
  if (magic.literal && magic.glob)
    throw invalidPathspec(`${argument}: 'literal' and 'glob' are incompatible`);
  if (global.glob && !magic.literal) magic.glob = true;
  if (global.noglob && !magic.glob) magic.literal = true;
  if (global.icase) magic.icase = true;
  return magic;
}
