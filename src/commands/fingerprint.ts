import type { ByteString } from "../base/bytes.js";
import type { ObjectId } from "../base/hash.js";
import { formatMode } from "../base/modes.js";
import { filesIn, fingerprintsOf } from "../fingerprint/fingerprint.js";
import { findRepositoryForKeys } from "../fingerprint/hook-variables.js";
import type { OnGone } from "../fingerprint/scope.js";
import { withoutClosingSlash } from "../paths/directories.js";
import { quotePath } from "../paths/quote.js";
import { relativeToPrefix, resolveUserDirectory } from "../paths/user-path.js";
import { requireWorkTree } from "../repository/repository.js";
import type { Workspace } from "../workspace/workspace.js";
import { applyOptions, usageError } from "./arguments.js";
import type { Command, Invocation } from "./command.js";
import { jsonLine, pathFields } from "./json.js";
import { type CommandDescription, toggles } from "./option-table.js";

interface Settings {
  files?: boolean;
  tracked?: boolean;
  include: ByteString[];
  exclude: ByteString[];
  nulTerminated?: boolean;
  json?: boolean;
  watch?: boolean;
}

const DESCRIPTION: CommandDescription<Settings> = {
  name: "fingerprint",
  summary: "print a cache key for each directory or file, uncommitted changes included",
  synopsis: "[<options>] [--] [<path>...]",
  groups: [
    {
      title: "Options",
      options: [
        { long: "files", help: "print each file's mode and blob instead", ...toggles("files") },
        { long: "tracked", help: "leave out untracked files", ...toggles("tracked") },
        {
          long: "exclude",
          value: "<pattern>",
          help: "leave out files that match, in gitignore syntax from each directory",
          apply: ({ exclude }, { value = "" }) => exclude.push(value),
        },
        {
          long: "include",
          value: "<pattern>",
          help: "take in files that match, though ignored; --exclude wins",
          apply: ({ include }, { value = "" }) => include.push(value),
        },
        { short: "z", help: "end lines with NUL, and do not quote paths", ...toggles("nulTerminated") },
        { long: "json", help: "print one JSON object a line", ...toggles("json") },
        { long: "watch", help: "keep running, and print the keys whenever one differs", ...toggles("watch") },
      ],
    },
  ],
  examples: [
    {
      command: "tsgit fingerprint packages/*/ package-lock.json",
      purpose: "Print a key for each package, and one for the lock file",
    },
    {
      command: "tsgit fingerprint --exclude '*.md' --include .env app",
      purpose: "Leave docs out of a key, and take an ignored file in",
    },
    { command: "tsgit fingerprint --files src", purpose: "See which file made a key change" },
  ],
  abbreviations: false,
};

/** A key, or with `--files` a file. The path is as it will be printed. */
interface Row {
  readonly path: ByteString;
  readonly fields: { mode?: string; oid: ObjectId };
}

function objectOf({ path, fields }: Row): object {
  return { ...pathFields(path), ...fields };
}

function textOf(
  rows: readonly Row[],
  { repository }: Workspace,
  { json, nulTerminated }: Settings,
): ByteString {
  const escapeHighBytes = repository.config.boolean("core.quotepath") ?? true;
  const lineOf = ({ path, fields }: Row): ByteString =>
    `${Object.values(fields).join(" ")}\t${nulTerminated ? `${path}\0` : `${quotePath(path, escapeHighBytes)}\n`}`;
  return rows.map((row) => (json ? jsonLine(objectOf(row)) : lineOf(row))).join("");
}

async function run(invocation: Invocation): Promise<number> {
  const { repository } = invocation.workspace;
  const { prefix } = repository;
  const settings: Settings = { include: [], exclude: [] };
  const operands = applyOptions(invocation.args, DESCRIPTION, settings);
  const { json, nulTerminated } = settings;
  if (json && nulTerminated) throw usageError("--json cannot be used with -z");
  requireWorkTree(repository);
  const names = operands.length > 0 ? operands : [withoutClosingSlash(relativeToPrefix("", prefix))];
  const directories = names.map((name) => resolveUserDirectory(name, repository));
  const findRows = async (workspace: Workspace, onGone?: OnGone): Promise<Row[]> => {
    const scope = { ...settings, onGone };
    if (settings.files)
      return (await filesIn(workspace, directories, scope)).map(({ path, mode, oid }) => ({
        path: relativeToPrefix(path, prefix),
        fields: { mode: formatMode(mode), oid },
      }));
    const oids = await fingerprintsOf(workspace, directories, scope);
    return oids.map((oid, rank) => ({ path: names[rank], fields: { oid } }));
  };
  if (settings.watch) {
    const { printOnChange } = await import("./streams/print-on-change.js");
    return printOnChange(invocation, "keys", async (workspace, _, onGone) => {
      const rows = await findRows(workspace, onGone);
      if (json) return jsonLine(rows.map(objectOf));
      return textOf(rows, workspace, settings) + (nulTerminated ? "\0" : "\n");
    });
  }
  invocation.output.write(textOf(await findRows(invocation.workspace), invocation.workspace, settings));
  return 0;
}

export const FINGERPRINT: Command = { description: DESCRIPTION, findRepository: findRepositoryForKeys, run };
