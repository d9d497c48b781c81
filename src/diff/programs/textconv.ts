import type { ByteString } from "../../base/bytes.js";
import { Failure } from "../../base/errors.js";
import { requireTrustedSetting } from "../../repository/program-trust.js";
import { lstatPath } from "../../workspace/lstat-path.js";
import type { Workspace } from "../../workspace/workspace.js";
import { driverOf } from "../drivers/drivers.js";
import type { FileSide } from "../file-pair.js";
import type { Version } from "../side-content.js";
import { Handover } from "./temporary-copies.js";

/** What `command`, which is `diff.<driver>.textconv`, makes of a side. */
export async function convertedText(
  workspace: Workspace,
  side: FileSide,
  version: Version,
  command: ByteString,
): Promise<Buffer> {
  requireTrustedSetting(workspace.repository, `diff.${driverOf(workspace, side)}.textconv`);
  const { path } = side;
  const stateOfFile = (): string => JSON.stringify(lstatPath(workspace, path) ?? null);
  const bytes = await Handover.use(workspace, async (handover) => {
    const convert = (file: ByteString): Promise<Buffer | undefined> =>
      handover.run(command, [file], ["inherit", "pipe", "inherit"], { subject: path });
    const stateBefore = side.oid === undefined ? stateOfFile() : undefined;
    const converted = await convert((await handover.fileOf(side, version)).path);
    if (converted !== undefined || stateBefore === undefined || stateBefore === stateOfFile())
      return converted;
    // The file changed under the program. A copy of what was read earlier cannot.
    return convert((await handover.copyOf(side, version)).path);
  });
  if (bytes !== undefined) return bytes;
  const reasons = [`textconv command '${command}' failed for '${path}'`];
  throw new Failure("CONVERSION_FAILED", "unable to read files to diff", { path, reasons });
}
