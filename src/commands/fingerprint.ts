import type { ByteString } from "../base/bytes.js";
import type { ObjectId } from "../base/hash.js";
import { formatMode } from "../base/modes.js";
import { filesIn, fingerprintsOf } from "../fingerprint/fingerprint.js";
import { withoutClosingSlash } from "../paths/directories.js";
import { quotePath } from "../paths/quote.js";
import { relativeToPrefix, resolveUserDirectory } from "../paths/user-path.js";
import { requireWorkTree } from "../repository/repository.js";
import { applyOptions, usageError } from "./arguments.js";
import type { Command, Invocation } from "./command.js";
import { jsonLine, pathFields } from "./json.js";
import { type CommandDescription, toggles } from "./option-table.js";

interface Settings {
  files?: boolean;
  tracked?: boolean;
  nulTerminated?: boolean;
  json?: boolean;
}

const DESCRIPTION: CommandDescription<Settings> = {
  name: "fingerprint",
  summary: "name the tree that adding everything would give, as a cache key",
  synopsis: "[<options>] [--] [<directory>...]",
  groups: [
    {
      title: "Options",
      options: [
        { long: "files", help: "print each file's mode and blob instead", ...toggles("files") },
        { long: "tracked", help: "leave out untracked files", ...toggles("tracked") },
        { short: "z", help: "end lines with NUL, and do not quote paths", ...toggles("nulTerminated") },
        { long: "json", help: "print one JSON object a line", ...toggles("json") },
      ],
    },
  ],
  examples: [
    { command: "tsgit fingerprint packages/*/", purpose: "Print a key for each package" },
    { command: "tsgit fingerprint --files src", purpose: "See which file made a key change" },
  ],
  abbreviations: false,
};

async function run({ args, workspace, output }: Invocation): Promise<number> {
  const { repository } = workspace;
  const { prefix, config } = repository;
  const settings: Settings = {};
  const operands = applyOptions(args, DESCRIPTION, settings);
  const { json, nulTerminated } = settings;
  if (json && nulTerminated) throw usageError("--json cannot be used with -z");
  requireWorkTree(repository);
  const names = operands.length > 0 ? operands : [withoutClosingSlash(relativeToPrefix("", prefix))];
  const directories = names.map((name) => resolveUserDirectory(name, repository));
  const escapeHighBytes = config.boolean("core.quotepath") ?? true;
  const print = (path: ByteString, fields: { mode?: string; oid: ObjectId }): void => {
    const name = nulTerminated ? `${path}\0` : `${quotePath(path, escapeHighBytes)}\n`;
    output.write(
      json ? jsonLine({ ...pathFields(path), ...fields }) : `${Object.values(fields).join(" ")}\t${name}`,
    );
  };
  if (settings.files) {
    for (const { path, mode, oid } of await filesIn(workspace, directories, settings))
      print(relativeToPrefix(path, prefix), { mode: formatMode(mode), oid });
  } else
    for (const [rank, oid] of (await fingerprintsOf(workspace, directories, settings)).entries())
      print(names[rank], { oid });
  return 0;
}

export const FINGERPRINT: Command = { description: DESCRIPTION, run };
