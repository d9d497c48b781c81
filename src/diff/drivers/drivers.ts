import type { ByteString } from "../../base/bytes.js";
import { isRegular } from "../../base/modes.js";
import type { Workspace } from "../../workspace/workspace.js";
import type { FileSide } from "../file-pair.js";

/** The drivers that git has without any config: see gitattributes(5). */
export const BUILT_IN_DRIVERS: readonly string[] = (
  "ada bash bibtex cpp csharp css dts elixir fortran fountain golang html java kotlin markdown matlab objc " +
  "pascal perl php python ruby rust scheme tex"
).split(" ");

/** A diff asks for each file's attribute about ten times in a row. */
const lastAnswers = new WeakMap<Workspace, { path: ByteString; value: ByteString | boolean | undefined }>();

/** The name of the path's diff driver, or true or false if its `diff` attribute only says whether it is text. */
export function diffAttribute(
  workspace: Workspace,
  { path, mode }: FileSide,
): ByteString | boolean | undefined {
  if (mode !== 0 && !isRegular(mode)) return undefined;
  const last = lastAnswers.get(workspace);
  if (last?.path === path) return last.value;
  const value = workspace.attributes.of(path).get("diff");
  lastAnswers.set(workspace, { path, value });
  return value;
}

/** The `<driver>` in the `diff.<driver>.*` settings for a file. Undefined if its attribute only says text or binary. */
export function driverOf(workspace: Workspace, side: FileSide): ByteString | undefined {
  const attribute = diffAttribute(workspace, side);
  if (attribute === undefined) return "default";
  if (typeof attribute === "boolean") return undefined;
  const exists =
    BUILT_IN_DRIVERS.includes(attribute) ||
    workspace.repository.config.entries.some(({ key }) => key.startsWith(`diff.${attribute}.`));
  return exists ? attribute : "default";
}

export function driverSetting(workspace: Workspace, side: FileSide, name: string): ByteString | undefined {
  const driver = driverOf(workspace, side);
  return driver && workspace.repository.config.string(`diff.${driver}.${name}`);
}
