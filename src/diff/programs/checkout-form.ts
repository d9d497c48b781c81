import type { ByteString } from "../../base/bytes.js";
import { Failure } from "../../base/errors.js";
import type { ObjectId } from "../../base/hash.js";
import type { Workspace } from "../../workspace/workspace.js";
import { encodingNamed } from "../../worktree/conversion/encoding.js";

/** Programs expect a file as a checkout would write it. */
export function checkoutForm(
  workspace: Workspace,
  path: ByteString,
  oid: ObjectId,
  bytes: Buffer,
): Promise<Buffer> {
  const encoding = encodingNamed(workspace.attributes.of(path).get("working-tree-encoding"));
  if (encoding !== undefined && bytes.length > 0) {
    const summary = `cannot hand the stored '${path}' to a program: it has working-tree-encoding=${encoding}`;
    throw new Failure("UNSUPPORTED", summary, { path });
  }
  return workspace.converter.checkoutForm(path, { oid, bytes }, { strict: false });
}
