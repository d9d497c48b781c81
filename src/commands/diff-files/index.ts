import { formatMode } from "../../base/modes.js";
import { collectChanges } from "../../diff/collect.js";
import { plainStatus } from "../../diff/status.js";
import { quotePath } from "../../paths/quote.js";
import { requireWorkTree } from "../../repository/repository.js";
import { pathspecFor } from "../../stat/selection.js";
import { applyOptions } from "../arguments.js";
import type { Command, Invocation } from "../command.js";
import { jsonLine, pathFields } from "../json.js";
import { type CommandDescription, toggles } from "../option-table.js";
import { VERIFY_OPTION, type Verifying } from "../verify-option.js";

interface Settings extends Verifying {
  nameOnly?: boolean;
  nameStatus?: boolean;
  nulTerminated?: boolean;
  quiet?: boolean;
  exitCode?: boolean;
  json?: boolean;
}

const DESCRIPTION: CommandDescription<Settings> = {
  name: "diff-files",
  summary: "compare the files in the work tree with the index",
  synopsis: "[<options>] [--] [<pathspec>...]",
  groups: [
    {
      title: "Options",
      options: [
        { long: "name-only", help: "show only the names", ...toggles("nameOnly") },
        { long: "name-status", help: "show only the status letters and names", ...toggles("nameStatus") },
        { short: "z", help: "end fields with NUL, and do not quote paths", ...toggles("nulTerminated") },
        { long: "quiet", help: "print nothing; implies --exit-code", ...toggles("quiet") },
        { long: "exit-code", help: "exit with 1 if there are differences", ...toggles("exitCode") },
        { long: "json", addition: true, help: "print one JSON object a line", ...toggles("json") },
        VERIFY_OPTION,
      ],
    },
  ],
  examples: [
    {
      command: "tsgit diff-files --name-status",
      purpose: "List what changed, or was touched, since it was staged",
    },
    {
      command: "tsgit diff-files --verify --quiet",
      purpose: "Exit with 1 only if some content really differs",
    },
  ],
  abbreviations: false,
};

async function run({ args, workspace, output }: Invocation): Promise<number> {
  const { config, hash } = workspace.repository;
  requireWorkTree(workspace.repository);
  const settings: Settings = {};
  const { operands } = applyOptions(args, DESCRIPTION, settings);
  const pathspec = pathspecFor(workspace, operands, "everything");
  const pairs = await collectChanges(workspace, { pathspec, verify: settings.verify });
  const escapeHighBytes = config.boolean("core.quotepath") ?? true;
  for (const pair of settings.quiet ? [] : pairs) {
    const { before, after } = pair;
    const status = plainStatus(pair);
    const [oldMode, newMode] = [formatMode(before.mode), formatMode(after.mode)];
    const [oldOid, newOid] = [before.oid ?? hash.nullId, after.oid ?? hash.nullId];
    if (settings.json) {
      const oids = { oldOid: before.oid ?? null, newOid: after.oid ?? null };
      output.write(jsonLine({ ...pathFields(after.path), status, oldMode, newMode, ...oids }));
      continue;
    }
    const facts = settings.nameStatus ? status : `:${oldMode} ${newMode} ${oldOid} ${newOid} ${status}`;
    if (!settings.nameOnly) output.write(`${facts}${settings.nulTerminated ? "\0" : "\t"}`);
    output.write(settings.nulTerminated ? `${after.path}\0` : `${quotePath(after.path, escapeHighBytes)}\n`);
  }
  return (settings.quiet || settings.exitCode) && pairs.length > 0 ? 1 : 0;
}

export const DIFF_FILES: Command = { description: DESCRIPTION, run };
