import type { Environment } from "../../base/context.js";
import { parseBoolean } from "../../base/setting-values.js";
import type { Config } from "../../repository/config/config.js";
import { handOver } from "./hand-over.js";

/* The variables and config keys that mean the same to git 2.39, git 2.55 and tsgit. Any other may be a newer git's. */

function oneOf(patterns: string): RegExp {
  return new RegExp(`^(?:${patterns.trim().split(/\s+/).join("|")})$`, "s");
}

const OBEYED_VARIABLES = `DIR WORK_TREE INDEX_FILE CEILING_DIRECTORIES DISCOVERY_ACROSS_FILESYSTEM OPTIONAL_LOCKS
  CONFIG_(?:GLOBAL|SYSTEM|NOSYSTEM|PARAMETERS|COUNT|KEY_\\d+|VALUE_\\d+) ATTR_NOSYSTEM LITERAL_PATHSPECS`;
/** Only other commands of git read these, or other programs, such as prompts. */
const IDLE_VARIABLES = `(?:AUTHOR|COMMITTER|SSL|LFS|PS1|PROMPT|COMPLETION|MERGE)_.* SSH.* EDITOR SEQUENCE_EDITOR PAGER
  ASKPASS TERMINAL_PROMPT`;
const KNOWN_VARIABLE = oneOf(`${OBEYED_VARIABLES} ${IDLE_VARIABLES}`);

/** A key in another section cannot change what the served commands do. */
const SHAPING_KEY = oneOf(`
  (?:advice|attr|commitgraph|core|diff|extensions|feature|filter|includeif|index|safe|sparse|status|submodule|trace2|tsgit)\\..*
  color\\.(?:ui|advice.*|diff.*|status.*) include\\.path branch\\..*\\.merge remote\\..*\\.fetch
  pack\\.(?:readreverseindex|usebitmapboundarytraversal|usepathwalk)`);

const BOOLEAN = /^(?:true|false|yes|no|on|off|0|1|)$/i;
/** tsgit has checked it as git does. But only newer gits know optional paths. */
const CHECKED = /^(?!:\(optional\))/;

const OLD_EXTENSION = oneOf("extensions\\.(?:objectformat|partialclone|preciousobjects|worktreeconfig)");

/** Keys, and the values that they may have. */
const KNOWN_KEYS: readonly (readonly [keys: RegExp, values: RegExp])[] = [
  [
    oneOf(`
      core\\.(?:askpass|attributesfile|autocrlf|bare|bigfilethreshold|checkstat|commitgraph|compression|editor|eol)
      core\\.(?:deltabasecachelimit|excludesfile|filemode|fscache|gitproxy|hookspath|longpaths)
      core\\.(?:loosecompression|multipackindex|packedgitlimit|packedgitwindowsize|pager|precomposeunicode)
      core\\.(?:preloadindex|protecthfs|protectntfs|quotepath|repositoryformatversion|safecrlf|sparsecheckoutcone)
      core\\.(?:sshcommand|symlinks|trustctime|worktree)
      diff\\.(?:algorithm|colormoved|colormovedws|context|external|guitool|ignoresubmodules|indentheuristic)
      diff\\.(?:interhunkcontext|mnemonicprefix|noprefix|renamelimit|renames|statgraphwidth)
      diff\\.(?:suppressblankempty|tool|wordregex|wserrorhighlight)
      diff\\..+\\.(?:binary|cachetextconv|command|funcname|textconv|wordregex|xfuncname)
      feature\\.(?:experimental|manyfiles) filter\\..+\\.(?:clean|process|required|smudge)
      include\\.path includeif\\.(?:gitdir|gitdir/i|onbranch|hasconfig:remote\\.\\*\\.url):.*\\.path
      index\\.(?:skiphash|version) safe\\.(?:barerepository|directory)
      status\\.(?:aheadbehind|branch|displaycommentprefix|relativepaths|renamelimit|renames|short|showstash)
      status\\.submodulesummary submodule\\.(?:active|fetchjobs|propagatebranches|recurse)
      submodule\\..+\\.(?:active|branch|fetchrecursesubmodules|ignore|update|url)`),
    CHECKED,
  ],
  [
    oneOf("advice\\..* core\\.untrackedcache index\\.threads pack\\..* commitgraph\\.readchangedpaths"),
    BOOLEAN,
  ],
  [oneOf("commitgraph\\.(?:generationversion|changedpathsversion)"), /^[12]$/],
  [oneOf("diff\\.submodule"), /^(?:short|log|diff)$/],
  [oneOf("core\\.whitespace"), /^(?!.*tabwidth=(?!(?:[1-9]|[1-5]\d)\b))/s],
  [OLD_EXTENSION, CHECKED],
  [oneOf("core\\.logallrefupdates diff\\.(?:src|dst)prefix"), /./],
  [oneOf("core\\.abbrev"), /^(?:auto|\d+)$/],
  [oneOf("core\\.commentchar"), /^[!-~]$/],
  [oneOf("core\\.sharedrepository"), /^(?:[012]|true|false|umask|group|all)$/],
  [oneOf("status\\.showuntrackedfiles"), /^(?:no|normal|all)$/],
  // Nothing is served to a terminal, so none of these values gives colour.
  [oneOf("color\\.(?:ui|diff|status)"), /^(?:auto|never|true|false|)$/],
  // Only newer gits take a colour of three digits.
  [oneOf("color\\.(?:diff|status)\\..+"), /^(?!.*#\w{3}\b)/],
  // Git shows an upstream with an empty name if the branch or the destination is empty.
  [oneOf("branch\\..*\\.merge"), /./],
  [oneOf("remote\\..*\\.fetch"), /[^:]$/],
];

/** Each of these may be set if its last value turns it off. With a monitor, git would ask it. */
const SWITCHED_OFF = oneOf(`index\\.sparse diff\\.relative
  core\\.(?:fsmonitor|usebuiltinfsmonitor|ignorecase|ignorestat|sparsecheckout|splitindex)`);

/** These name a program that git may run on a file's content, an algorithm that has changed, or a pattern that it checks. */
const CONTENT_KEY = oneOf(
  "diff\\.(?:algorithm|external|submodule) diff\\..+\\.(?:command|textconv|x?funcname)",
);

export function requireKnownVariables(env: Environment): void {
  for (const name of Object.keys(env))
    if (name.startsWith("GIT_") && !KNOWN_VARIABLE.test(name.slice("GIT_".length)))
      handOver(`${name} is set`);
}

export function requireKnownConfig(config: Config, comparesContent: boolean): void {
  for (const { key, value } of config.entries) {
    if (!SHAPING_KEY.test(key)) continue;
    const isKnown = SWITCHED_OFF.test(key)
      ? parseBoolean(config.raw(key) ?? null) === false
      : KNOWN_KEYS.some(([keys, values]) => keys.test(key) && values.test(value ?? ""));
    if (!isKnown || (comparesContent && CONTENT_KEY.test(key))) handOver(`the config sets ${key}`);
  }
}

/** What git takes from `.gitmodules` without a word, by the last part of the key. */
const MODULE_VALUES: Readonly<Record<string, RegExp>> = {
  path: /^[^-]/,
  url: /^[^-]/,
  branch: /./,
  ignore: /^(?:none|untracked|dirty|all)$/,
  update: /^(?:none|checkout|rebase|merge)$/,
  shallow: BOOLEAN,
  active: BOOLEAN,
  fetchrecursesubmodules: /^(?:true|false|on-demand)$/,
};

export function requireKnownModules({ entries }: Config): void {
  for (const { key, value } of entries) {
    const [, name = "..", field = ""] = /^submodule\.(.+)\.([^.]+)$/s.exec(key) ?? [];
    const isKnown = Object.hasOwn(MODULE_VALUES, field) && MODULE_VALUES[field].test(value ?? "");
    if (!isKnown || name.includes("..")) handOver(`.gitmodules sets ${key}`);
  }
}

export function hasUnknownExtension({ entries }: Config): boolean {
  return entries.some(({ key }) => key.startsWith("extensions.") && !OLD_EXTENSION.test(key));
}

/** False only if git is sure to find no translation. `LANGUAGE` counts unless the locale is plain C. */
export function mayTranslate({ LC_ALL, LC_MESSAGES, LANG, LANGUAGE }: Environment): boolean {
  const locale = LC_ALL || LC_MESSAGES || LANG || "C";
  if (locale === "C" || locale === "POSIX") return false;
  return !(LANGUAGE || locale).split(":").every((name) => /^(?:C|en|en_US)(?:\.|$)/.test(name));
}
