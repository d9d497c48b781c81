import type { ByteString } from "../base/bytes.js";
import type { Environment } from "../base/context.js";
import { Failure } from "../base/errors.js";
import { enterDirectory } from "../paths/absolute.js";
import { withConfigOverride } from "../repository/config/overrides.js";
import type { CommandDescription, Option } from "./option-table.js";

/** As in git, the options before the command only change its directory and environment, which hooks inherit. */
export interface Surroundings {
  cwd: ByteString;
  env: Environment;
  showsVersion?: boolean;
}

function overrideConfig(state: Surroundings, setting: ByteString): void {
  const equals = setting.indexOf("=");
  const [key, value] = equals < 0 ? [setting] : [setting.slice(0, equals), setting.slice(equals + 1)];
  state.env = withConfigOverride(state.env, key, value);
}

function overrideConfigFromEnvironment(state: Surroundings, setting: ByteString): void {
  const [, key, name] = /^(.+)=([^=]+)$/s.exec(setting) ?? [];
  if (name === undefined) throw new Failure("INVALID_CONFIG", `invalid config format: ${setting}`);
  if (state.env[name] === undefined) {
    throw new Failure("INVALID_CONFIG", `missing environment variable '${name}' for configuration '${key}'`);
  }
  state.env = withConfigOverride(state.env, key, state.env[name]);
}

/** Without a fixed value, the variable gets the option's. */
function sets(variable: string, fixed?: string): Option<Surroundings>["apply"] {
  return (state, { value, negated }) => {
    state.env = { ...state.env, [variable]: negated ? "0" : (fixed ?? value) };
  };
}

const OPTIONS: readonly Option<Surroundings>[] = [
  {
    short: "C",
    asGit: true,
    value: "<path>",
    help: "run as if started in <path>",
    apply: (state, { value = "" }) => Object.assign(state, { cwd: enterDirectory(state.cwd, value) }),
  },
  {
    short: "c",
    asGit: true,
    value: "<name>=<value>",
    help: "set a config value for this run",
    apply: (state, { value = "" }) => overrideConfig(state, value),
  },
  {
    long: "config-env",
    value: "<name>=<variable>",
    help: "like -c, with the value from the environment",
    apply: (state, { value = "" }) => overrideConfigFromEnvironment(state, value),
  },
  { long: "git-dir", asGit: true, value: "<path>", help: "use this repository", apply: sets("GIT_DIR") },
  {
    long: "work-tree",
    asGit: true,
    value: "<path>",
    help: "use this work tree",
    apply: sets("GIT_WORK_TREE"),
  },
  {
    long: "bare",
    help: "take the current directory for a bare repository",
    apply: (state) => {
      state.env = { ...state.env, GIT_DIR: state.env.GIT_DIR ?? state.cwd, GIT_IMPLICIT_WORK_TREE: "0" };
    },
  },
  {
    long: "literal-pathspecs",
    asGit: true,
    negatable: true,
    help: "give pathspecs no wildcards and no magic",
    apply: sets("GIT_LITERAL_PATHSPECS", "1"),
  },
  {
    long: "glob-pathspecs",
    help: "give all pathspecs the 'glob' magic",
    apply: sets("GIT_GLOB_PATHSPECS", "1"),
  },
  {
    long: "noglob-pathspecs",
    help: "give all pathspecs the 'literal' magic",
    apply: sets("GIT_NOGLOB_PATHSPECS", "1"),
  },
  {
    long: "icase-pathspecs",
    help: "give all pathspecs the 'icase' magic",
    apply: sets("GIT_ICASE_PATHSPECS", "1"),
  },
  {
    long: "attr-source",
    value: "<tree-ish>",
    help: "read .gitattributes files from this tree",
    apply: sets("GIT_ATTR_SOURCE"),
  },
  { long: "no-advice", help: "print no hints", apply: sets("GIT_ADVICE", "0") },
  {
    long: "no-lazy-fetch",
    help: "passed on to hooks; tsgit itself never fetches missing objects",
    apply: sets("GIT_NO_LAZY_FETCH", "1"),
  },
  {
    long: "no-replace-objects",
    help: "do not follow replacement refs",
    apply: sets("GIT_NO_REPLACE_OBJECTS", "1"),
  },
  {
    long: "no-optional-locks",
    asGit: true,
    help: "passed on to hooks; tsgit itself takes no optional locks",
    apply: sets("GIT_OPTIONAL_LOCKS", "0"),
  },
  {
    short: "P",
    long: "no-pager",
    asGit: true,
    help: "passed on to hooks; tsgit itself has no pager",
    apply: sets("GIT_PAGER", "cat"),
  },
  {
    short: "v",
    long: "version",
    help: "print the version, and whether the native addon is in use",
    apply: (state) => {
      state.showsVersion = true;
    },
  },
];

export const PROGRAM: CommandDescription<Surroundings> = {
  name: "tsgit",
  summary: "find and stage the changed files of a git repository",
  synopsis: "[<options>] <command> [<arguments>]",
  groups: [{ title: "Options", options: OPTIONS }],
  examples: [
    {
      command: "tsgit diff-files --verify --quiet",
      purpose: "Exit with 1 if any tracked file really differs from the index",
    },
    { command: "tsgit explain", purpose: "See why files count as changed" },
  ],
  abbreviations: false,
};
