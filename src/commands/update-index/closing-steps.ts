import { Failure } from "../../base/errors.js";
import { wantsUntrackedCache } from "../../index-state/settings.js";
import { monitorSetting } from "../../monitor/setting.js";
import {
  setMonitorExtension,
  setSplitIndex,
  setUntrackedCache,
  setVersion,
} from "../../staging/index-features.js";
import type { Session } from "./session.js";

/* The options that take effect once all the arguments have been read. */

export function applyVersion(session: Session): void {
  const { version } = session.settings;
  if (!version) return;
  const { index } = session.transaction.workspace;
  if (version === "show") session.say(String(index.version));
  else {
    const before = index.version;
    setVersion(index, version);
    session.sayIfVerbose(`index-version: was ${before}, set to ${version}`);
  }
}

/** The config wins again at the next read, so an option that goes against it does not last. */
function warnOfConfig(
  session: Session,
  key: string,
  configured: boolean | undefined,
  wanted: boolean,
  feature: string,
): void {
  if (configured !== !wanted) return;
  const advice = `remove or change it, if you really want to ${wanted ? "enable" : "disable"} ${feature}`;
  session.transaction.workspace.context.warn(`${key} is set to ${configured}; ${advice}`);
}

export function applyFeatureSwitches(session: Session): void {
  const { splitIndex, untrackedCache, monitorExtension, forcesWrite = false } = session.settings;
  if (!forcesWrite && [splitIndex, untrackedCache, monitorExtension].every((each) => each === undefined))
    return;
  const { workspace } = session.transaction;
  const { config, workTree, context } = workspace.repository;
  if (splitIndex !== undefined) {
    warnOfConfig(
      session,
      "core.splitIndex",
      config.maybeBoolean("core.splitindex"),
      splitIndex,
      "split index",
    );
    setSplitIndex(workspace, splitIndex);
  }
  if (untrackedCache !== undefined) {
    const wanted = untrackedCache === "enable";
    warnOfConfig(session, "core.untrackedCache", wantsUntrackedCache(config), wanted, "the untracked cache");
    setUntrackedCache(workspace, wanted);
    session.sayIfVerbose(
      wanted ? `Untracked cache enabled for '${workTree ?? "(null)"}'` : "Untracked cache disabled",
    );
  }
  if (monitorExtension !== undefined) {
    const isConfigured = monitorSetting(config) !== false;
    if (monitorExtension && isConfigured && workTree === undefined)
      throw new Failure("NO_WORK_TREE", `bare repository '${context.cwd}' is incompatible with fsmonitor`);
    if (monitorExtension && !isConfigured)
      context.warn("core.fsmonitor is unset; set it if you really want to enable fsmonitor");
    if (!monitorExtension && isConfigured && workTree !== undefined)
      context.warn("core.fsmonitor is set; remove it if you really want to disable fsmonitor");
    setMonitorExtension(workspace.index, monitorExtension);
    session.sayIfVerbose(`fsmonitor ${monitorExtension ? "enabled" : "disabled"}`);
  }
  workspace.index.changed ||= forcesWrite;
}
