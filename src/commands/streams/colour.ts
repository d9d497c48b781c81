import { environmentSwitch } from "../../base/setting-values.js";
import type { Repository } from "../../repository/repository.js";
import type { Output } from "./output.js";

/** Under "auto", a pager that a git alias or script has started stands for the terminal. */
export function showsColour(
  mode: string | undefined,
  { context: { env }, config }: Repository,
  output: Output,
): boolean {
  if (mode !== "auto") return mode === "always";
  if (output.wantsColour(env)) return true;
  const isPaged = environmentSwitch(env, "GIT_PAGER_IN_USE") && config.boolean("color.pager") !== false;
  return isPaged === true && !env.NO_COLOR && (env.TERM ?? "dumb") !== "dumb";
}
