import type { ByteString } from "../../base/bytes.js";
import {
  ABBREVIATION,
  BOOLEAN,
  BYTE_SIZE,
  between,
  booleanOr,
  COLOUR,
  COUNT,
  type Configured,
  INTEGER,
  matching,
  PATH,
  refspecTo,
  TEXT,
  type ValueCheck,
  WHITESPACE_RULES,
} from "./value-checks.js";

/*
 * The settings for which a bad value stops git before it does anything, used or not. The sets were found by trying
 * every key on git 2.39. Values that later versions added pass too, since a user's config may be written for those.
 */

/** A check, the start that some keys share, and their ends. A `*` stands for any subsection. */
type Row = readonly [check: ValueCheck, start: string, ends: string];

const COLOUR_SWITCH = booleanOr(/^(?:auto|always|never)$/i);

const featureRows = (): Row[] => [
  [BOOLEAN, "core.", "commitgraph multipackindex"],
  [BOOLEAN, "feature.", "experimental manyfiles"],
  [BOOLEAN, "index.", "sparse skiphash"],
  [BOOLEAN, "", "commitgraph.readchangedpaths fetch.writecommitgraph gc.writecommitgraph pack.usesparse"],
  [INTEGER, "", "commitgraph.generationversion index.version"],
  [TEXT, "core.", "untrackedcache"],
  [matching(/^(?:consecutive|skipping|noop|default)$/i), "fetch.", "negotiationalgorithm"],
];

const commonRows = (): Row[] => [
  [
    BOOLEAN,
    "core.",
    "bare filemode fsyncobjectfiles ignorecase ignorestat precomposeunicode prefersymlinkrefs preloadindex " +
      "protecthfs protectntfs quotepath sparsecheckout sparsecheckoutcone symlinks trustctime usereplacerefs " +
      "warnambiguousrefs",
  ],
  [
    BOOLEAN,
    "advice.",
    "addembeddedrepo addemptypathspec addignoredfile amworkdir ambiguousfetchrefspec " +
      "checkoutambiguousremotebranchname commitbeforemerge detachedhead fetchshowforcedupdates " +
      "graftfiledeprecated ignoredhook implicitidentity nestedtag objectnamewarning pushalreadyexists " +
      "pushfetchfirst pushneedsforce pushnonffcurrent pushnonffmatching pushnonfastforward pushrefneedsupdate " +
      "pushunqualifiedrefname pushupdaterejected resetnorefresh resolveconflict rmhints sequencerinuse " +
      "setupstreamfailure skippedcherrypicks statusaheadbehindwarning statushints statusuoption " +
      "submodulealternateerrorstrategydie submodulesnotupdated suggestdetachinghead updatesparsepath " +
      "waitingforeditor",
  ],
  [BOOLEAN, "", "color.pager sparse.expectfilesoutsideofpatterns user.useconfigonly"],
  [TEXT, "core.", "askpass checkroundtripencoding editor fsync fsyncmethod notesref"],
  [TEXT, "", "author.email author.name committer.email committer.name user.email user.name"],
  [TEXT, "", "attr.tree i18n.commitencoding i18n.logoutputencoding mailmap.blob"],
  [PATH, "", "core.attributesfile core.excludesfile core.hookspath mailmap.file"],
  [BYTE_SIZE, "core.", "bigfilethreshold deltabasecachelimit packedgitlimit packedgitwindowsize"],
  [BYTE_SIZE, "pack.", "packsizelimit"],
  [between(-1, 9), "", "core.compression core.loosecompression pack.compression"],
  [ABBREVIATION, "core.", "abbrev"],
  [WHITESPACE_RULES, "core.", "whitespace"],
  [booleanOr(/^input$/i), "core.", "autocrlf"],
  [booleanOr(/^warn$/i), "core.", "safecrlf"],
  [booleanOr(/^always$/i), "core.", "logallrefupdates"],
  [matching(/^(?:default|minimal)$/i), "core.", "checkstat"],
  [matching(/^[^\n]+$/), "core.", "commentchar"],
  [matching(/^(?:link|rename)$/), "core.", "createobject"],
  [matching(/^(?:none|commit|committish|tree|treeish|blob)$/i), "core.", "disambiguate"],
  [booleanOr(/^(?:always|inherit|simple)$/), "branch.", "autosetupmerge"],
  [matching(/^(?:never|local|remote|always)$/), "branch.", "autosetuprebase"],
  [matching(/^(?:nothing|matching|simple|upstream|tracking|current)$/), "push.", "default"],
  [COLOUR_SWITCH, "color.", "advice"],
  [COLOUR, "color.advice.", "hint reset"],
];

const DIFF_SLOTS =
  "commit context contextbold contextdimmed frag func meta plain whitespace " +
  "new newbold newdimmed newmoved newmovedalternative newmovedalternativedimmed newmoveddimmed " +
  "old oldbold olddimmed oldmoved oldmovedalternative oldmovedalternativedimmed oldmoveddimmed";

const diffRows = (): Row[] => [
  [BOOLEAN, "diff.", "indentheuristic suppressblankempty suppress-blank-empty *.cachetextconv"],
  [TEXT, "diff.", "dirstat *.command *.funcname *.textconv *.wordregex *.xfuncname"],
  [INTEGER, "diff.", "renamelimit"],
  [booleanOr(/^auto$/i), "diff.", "*.binary"],
  [matching(/^(?:(?:none|default|all|new|old|context)(?:,|$))*$/), "diff.", "wserrorhighlight"],
  [COLOUR, "color.diff.", DIFF_SLOTS],
  [COLOUR, "diff.color.", DIFF_SLOTS],
  [BOOLEAN, "remote.", "*.promisor"],
  [TEXT, "remote.", "*.partialclonefilter"],
];

const STATUS_SLOTS =
  "added branch changed header localbranch nobranch remotebranch unmerged untracked updated";

const RENAMES = booleanOr(/^cop(?:y|ies)$/i);

const porcelainDiffRows = (): Row[] => [
  [BOOLEAN, "diff.", "autorefreshindex mnemonicprefix noprefix relative"],
  [TEXT, "diff.", "external submodule wordregex"],
  [PATH, "diff.", "orderfile"],
  [COUNT, "diff.", "context interhunkcontext"],
  [INTEGER, "diff.", "statgraphwidth"],
  [RENAMES, "diff.", "renames"],
  [matching(/^(?:none|untracked|dirty|all)$/), "diff.", "ignoresubmodules"],
  [matching(/^(?:default|myers|minimal|patience|histogram)$/i), "diff.", "algorithm"],
  [booleanOr(/^(?:default|plain|blocks|zebra|dimmed[-_]zebra)$/), "diff.", "colormoved"],
  [
    matching(
      /^(?:\s*(?:no|ignore-(?:space-change|space-at-eol|all-space)|allow-indentation-change)\s*(?:,|$))+$/,
    ),
    "diff.",
    "colormovedws",
  ],
  [COLOUR_SWITCH, "", "color.ui color.diff diff.color"],
];

const statusRows = (): Row[] => [
  ...diffRows(),
  ...porcelainDiffRows(),
  [
    BOOLEAN,
    "status.",
    "aheadbehind branch displaycommentprefix relativepaths short showstash submodulesummary",
  ],
  [INTEGER, "status.", "renamelimit"],
  [RENAMES, "status.", "renames"],
  [booleanOr(/^(?:normal|all)$/), "status.", "showuntrackedfiles"],
  [
    matching(/^[ ,]*(?:(?:always|never|auto|plain|column|row|(?:no)?dense)(?:[ ,]+|$))*$/),
    "column.",
    "ui status",
  ],
  [COLOUR_SWITCH, "", "color.status status.color"],
  [COLOUR, "color.status.", STATUS_SLOTS],
  [COLOUR, "status.color.", STATUS_SLOTS],
];

const remoteRows = (): Row[] => [
  [refspecTo("fetch"), "remote.", "*.fetch"],
  [refspecTo("push"), "remote.", "*.push"],
  [BOOLEAN, "remote.*.", "mirror prune prunetags skipdefaultupdate skipfetchall"],
  [TEXT, "remote.*.", "proxy proxyauthmethod pushurl receivepack tagopt uploadpack url vcs"],
  [TEXT, "branch.*.", "merge pushremote remote"],
  [TEXT, "", "remote.pushdefault url.*.insteadof url.*.pushinsteadof"],
];

const filterRows = (): Row[] => [
  [BOOLEAN, "filter.", "*.required"],
  [TEXT, "filter.*.", "clean process smudge"],
];

interface Table {
  readonly checks: ReadonlyMap<ByteString, ValueCheck>;
  readonly hasWildcards: boolean;
}

/** A live view checks the config on every call. */
const tables = new Map<() => readonly Row[], Table>();

function tableOf(makeRows: () => readonly Row[]): Table {
  let table = tables.get(makeRows);
  if (table === undefined) {
    const rows = makeRows();
    const checks = new Map<ByteString, ValueCheck>();
    for (const [check, start, ends] of rows)
      for (const end of ends.split(" ")) checks.set(start + end, check);
    table = { checks, hasWildcards: rows.some((row) => row[2].includes("*")) };
    tables.set(makeRows, table);
  }
  return table;
}

function withAnySubsection(key: ByteString): ByteString {
  const first = key.indexOf(".");
  const last = key.lastIndexOf(".");
  return first < last ? `${key.slice(0, first)}.*${key.slice(last)}` : key;
}

function checkEveryValue(repository: Configured, makeRows: () => readonly Row[]): void {
  const { checks, hasWildcards } = tableOf(makeRows);
  for (const { key, value } of repository.config.entries) {
    const check = checks.get(key) ?? (hasWildcards ? checks.get(withAnySubsection(key)) : undefined);
    check?.(value, key, repository);
  }
}

/** What git checks in any repository whose index it reads. Of these keys it sees only the last value. */
export function checkFeatureSettings(repository: Configured): void {
  for (const [key, check] of tableOf(featureRows).checks) {
    const value = repository.config.raw(key);
    if (value !== undefined) check(value, key, repository);
  }
}

/** What every command checks in the repository that it runs in. */
export function checkCommonSettings(repository: Configured): void {
  checkEveryValue(repository, commonRows);
  checkFeatureSettings(repository);
  repository.config.boolean("index.threads");
}

/** What every diff command checks besides. */
export function checkDiffSettings(repository: Configured): void {
  checkEveryValue(repository, diffRows);
}

/** What `diff` checks on top of those. */
export function checkPorcelainDiffSettings(repository: Configured): void {
  checkEveryValue(repository, porcelainDiffRows);
}

/** What `status` checks besides. */
export function checkStatusSettings(repository: Configured): void {
  checkEveryValue(repository, statusRows);
}

/** What git checks, of all remotes and branches, before it looks for any branch's upstream. */
export function checkRemoteSettings(repository: Configured): void {
  checkEveryValue(repository, remoteRows);
}

/** What git checks, of all filter drivers, before it converts any file. */
export function checkFilterSettings(repository: Configured): void {
  checkEveryValue(repository, filterRows);
}
