import type { ByteString } from "../../base/bytes.js";
import type { Config } from "../config/config.js";
import { checkRemoteSettings } from "../config/startup-checks.js";
import type { Configured } from "../config/value-checks.js";
import { type Direction, destinationOf, parseRefspec } from "./refspec.js";

/* The refs that stand for a branch's counterparts on remotes. Branches are named without "refs/heads/". */

function throughRefspecs(
  { config, hash }: Configured,
  remote: ByteString,
  direction: Direction,
  ref: ByteString,
): ByteString | undefined {
  const refspecs = config
    .all(`remote.${remote}.${direction}`)
    .map((text) => parseRefspec(text, direction, hash));
  return destinationOf(refspecs, ref, direction);
}

/** `<branch>@{upstream}` */
export function upstreamOf(repository: Configured, branch: ByteString): ByteString | undefined {
  checkRemoteSettings(repository);
  const { config } = repository;
  const remote = config.string(`branch.${branch}.remote`);
  const [merge] = config.all(`branch.${branch}.merge`);
  if (!remote || !merge) return undefined;
  return remote === "." ? merge : throughRefspecs(repository, remote, "fetch", merge);
}

function pushRemoteOf(config: Config, branch: ByteString): ByteString {
  const remotes = new Set(config.entries.flatMap(({ key }) => /^remote\.(.+)\.[^.]+$/s.exec(key)?.[1] ?? []));
  return (
    config.string(`branch.${branch}.pushremote`) ??
    config.string("remote.pushdefault") ??
    config.string(`branch.${branch}.remote`) ??
    (remotes.size === 1 ? [...remotes][0] : "origin")
  );
}

/** `<branch>@{push}` */
export function pushTargetOf(repository: Configured, branch: ByteString): ByteString | undefined {
  checkRemoteSettings(repository);
  const { config } = repository;
  const ref = `refs/heads/${branch}`;
  const remote = pushRemoteOf(config, branch);
  if (config.raw(`remote.${remote}.push`) !== undefined) {
    const destination = throughRefspecs(repository, remote, "push", ref);
    return destination && throughRefspecs(repository, remote, "fetch", destination);
  }
  const namesake = throughRefspecs(repository, remote, "fetch", ref);
  const mode = config.boolean(`remote.${remote}.mirror`) ? "matching" : config.string("push.default");
  if (mode === "matching" || mode === "current") return namesake;
  if (mode === "nothing") return undefined;
  const upstream = upstreamOf(repository, branch);
  return mode === "upstream" || mode === "tracking" || upstream === namesake ? upstream : undefined;
}
