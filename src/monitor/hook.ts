import type { ByteString } from "../base/bytes.js";
import { wallMilliseconds } from "../base/clock.js";
import { collectOutput, shellCommand, startProgram, waitForProgram } from "../base/subprocess.js";
import { LARGEST_WHOLE_FILE } from "../base/whole-file.js";
import { requireTrustedSetting } from "../repository/program-trust.js";
import { programOptions } from "../repository/programs.js";
import type { Repository } from "../repository/repository.js";
import { type MonitorReport, reportOf } from "./report.js";

/** The token of protocol version 1: nanoseconds since 1970. */
export function currentTimeToken(): ByteString {
  return `${wallMilliseconds()}000000`;
}

async function runMonitor(repository: Repository, argv: ByteString[]): Promise<ByteString[] | undefined> {
  const child = startProgram(argv, { ...programOptions(repository), stdio: ["ignore", "pipe", "inherit"] });
  const output = collectOutput(child, LARGEST_WHOLE_FILE);
  const exitCode = await waitForProgram(child, repository.context.pacer);
  return exitCode === 0 ? output()?.toString("latin1").split("\0") : undefined;
}

function protocolVersions({ config, context }: Repository): number[] {
  const version = config.integer("core.fsmonitorhookversion");
  if (version === 1 || version === 2) return [version];
  if (version !== undefined) {
    context.warn(`Invalid hook version '${version}' in core.fsmonitorhookversion. Must be 1 or 2.`);
  }
  return [2, 1];
}

export async function askHook(
  repository: Repository,
  hook: ByteString,
  since: ByteString | undefined,
): Promise<MonitorReport> {
  requireTrustedSetting(repository, "core.fsmonitor");
  const now = currentTimeToken();
  for (const version of protocolVersions(repository)) {
    const fields = await runMonitor(repository, shellCommand(hook, [String(version), since ?? now]));
    if (fields === undefined) continue;
    const token = version === 2 ? fields.shift() : now;
    if (!token) break;
    return reportOf(token, fields, since !== undefined);
  }
  return { token: now };
}
