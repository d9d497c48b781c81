import type { ByteString } from "../../base/bytes.js";
import { Failure } from "../../base/errors.js";
import { requireTrustedSetting } from "../../repository/program-trust.js";
import type { Workspace } from "../../workspace/workspace.js";
import { driverOf, driverSetting } from "../drivers/drivers.js";
import type { FileSide } from "../file-pair.js";
import { textOf } from "../side-content.js";
import { Handover } from "./temporary-copies.js";

/** What `diff.<driver>.textconv` makes of a side. Undefined if there is no such command, or no such file. */
export async function convertedText(workspace: Workspace, side: FileSide): Promise<ByteString | undefined> {
  const command = side.mode === 0 ? undefined : driverSetting(workspace, side, "textconv");
  if (command === undefined) return undefined;
  requireTrustedSetting(workspace.repository, `diff.${driverOf(workspace, side)}.textconv`);
  const { path } = side;
  const bytes = await Handover.use(workspace, async (handover) =>
    handover.run(command, [(await handover.fileOf(side)).path], ["inherit", "pipe", "inherit"]),
  );
  if (bytes === undefined) {
    const reasons = [`textconv command '${command}' failed for '${path}'`];
    throw new Failure("CONVERSION_FAILED", "unable to read files to diff", { path, reasons });
  }
  return textOf({ bytes, path });
}
