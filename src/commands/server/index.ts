import { type ByteString, toText } from "../../base/bytes.js";
import type { Context } from "../../base/context.js";
import { Failure } from "../../base/errors.js";
import { quotePath } from "../../paths/quote.js";
import { clientFolder, ServerControl, whyUnavailable } from "../../server/control.js";
import type { Decline } from "../../server/declines.js";
import type { ServerStatus } from "../../server/serve.js";
import { applyOptions, usageError } from "../arguments.js";
import type { StandaloneCommand } from "../command.js";
import { jsonLine, pathFields } from "../json.js";
import { type CommandDescription, toggles } from "../option-table.js";
import { harmless } from "../streams/messages.js";
import type { Output } from "../streams/output.js";

const ACTIONS = ["path", "start", "status", "stop"];

interface Settings {
  json?: boolean;
  git?: boolean;
}

const DESCRIPTION: CommandDescription<Settings> = {
  name: "server",
  summary: "manage the background process that answers without a scan",
  synopsis: "(path [--git] | start | status [--json] | stop)",
  actions: ACTIONS,
  groups: [
    {
      title: "Options",
      options: [
        { long: "git", help: "print the folder of the client named git", ...toggles("git") },
        { long: "json", help: "print the status as JSON", ...toggles("json") },
      ],
    },
  ],
  examples: [
    {
      command: "tsgit server path",
      purpose: "Print the client's folder, which docs/server.md puts on the PATH",
    },
    { command: "tsgit server start", purpose: "Start it now, and wait until it listens" },
    { command: "tsgit server status", purpose: "List its repositories, or exit with 1 if it is not running" },
  ],
  abbreviations: false,
};

function mismatchText(reason: string): ByteString {
  return `calls from here are declined: ${reason}. After 'tsgit server stop', the next call starts one that fits`;
}

function declineText({ reason, path, cure, count }: Decline): ByteString {
  return `  ${count} declined: ${reason}\n${path === undefined ? "" : `    file: ${quotePath(path, false)}\n`}    cure: ${cure}\n`;
}

function statusText({
  pid,
  memory,
  served,
  declined,
  declines,
  repositories,
  reason,
}: ServerStatus): ByteString {
  const lines = [
    `running: pid ${pid}, ${Math.round(memory / 1e6)} MB, ${served} served, ${declined} declined\n`,
    reason === undefined ? "" : `${mismatchText(reason)}\n`,
    ...repositories.map(
      ({ path, mode, reason, calls }) => `${path}: ${mode}, ${calls} served${reason ? ` (${reason})` : ""}\n`,
    ),
    declines.length === 0 ? "" : "recent reasons for declining, the latest first:\n",
    ...declines.map(declineText),
  ];
  return harmless(lines.join(""));
}

function statusJson(status: ServerStatus): ByteString {
  const repositories = status.repositories.map((each) => ({
    ...each,
    ...pathFields(each.path),
    reason: each.reason && toText(each.reason),
  }));
  const declines = status.declines.map(({ reason, path, cure, count }) => ({
    reason: toText(reason),
    count,
    ...(path !== undefined && pathFields(path)),
    cure: toText(cure),
  }));
  return jsonLine({ running: true, ...status, declines, repositories });
}

function absenceText(reason: ByteString | undefined, { json }: Settings): ByteString {
  if (json) return jsonLine({ running: false, reason: reason && toText(reason) });
  return `not running${reason === undefined ? "" : `: ${reason}`}\n`;
}

async function runStandalone(
  args: readonly ByteString[],
  { env, warn }: Context,
  output: Output,
): Promise<number> {
  const settings: Settings = {};
  const [action, ...rest] = applyOptions(args, DESCRIPTION, settings);
  if (!ACTIONS.includes(action) || rest.length > 0)
    throw usageError(`server takes one of: ${ACTIONS.join(", ")}`);
  if (settings.json && action !== "status") throw usageError("--json can only be used with 'server status'");
  if (settings.git && action !== "path") throw usageError("--git can only be used with 'server path'");
  // One may have been started without `TSGIT_NATIVE=0`.
  const obstacle = whyUnavailable(action === "stop" ? {} : env);
  const control = obstacle === undefined ? new ServerControl(env) : undefined;
  if (action === "path") output.write(`${clientFolder(env, settings.git ? "git" : "tsgit")}\n`);
  else if (action === "stop") await control?.stop();
  else if (action === "start") {
    if (obstacle !== undefined) throw new Failure("UNSUPPORTED", obstacle);
    const reason = (await control?.start())?.reason;
    if (reason !== undefined) warn(mismatchText(reason));
  } else {
    const status = await control?.status();
    output.write(
      status
        ? (settings.json ? statusJson : statusText)(status)
        : absenceText(obstacle ?? control?.whyAbsent(), settings),
    );
    return status ? 0 : 1;
  }
  return 0;
}

export const SERVER: StandaloneCommand = { description: DESCRIPTION, runStandalone };
