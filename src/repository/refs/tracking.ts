import type { ByteString } from "../../base/bytes.js";
import type { Config } from "../config/config.js";

/* The refs that stand for a branch's counterparts on remotes. Branches are named without "refs/heads/". */

/** Where the first refspec that matches sends `ref`. */
function throughRefspecs(refspecs: readonly ByteString[], ref: ByteString): ByteString | undefined {
  for (const refspec of refspecs) {
    const [source, destination] = refspec.replace(/^\+/, "").split(":");
    if (!destination) continue;
    if (source === ref) return destination;
    const [head, tail] = source.split("*");
    const rest = ref.slice(head.length);
    if (tail !== undefined && ref.startsWith(head) && rest.endsWith(tail))
      return destination.replace("*", () => rest.slice(0, rest.length - tail.length));
  }
  return undefined;
}

function trackingRef(config: Config, remote: ByteString, ref: ByteString): ByteString | undefined {
  return throughRefspecs(config.all(`remote.${remote}.fetch`), ref);
}

/** `<branch>@{upstream}` */
export function upstreamOf(config: Config, branch: ByteString): ByteString | undefined {
  const remote = config.string(`branch.${branch}.remote`);
  const [merge] = config.all(`branch.${branch}.merge`);
  if (!remote || !merge) return undefined;
  return remote === "." ? merge : trackingRef(config, remote, merge);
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
export function pushTargetOf(config: Config, branch: ByteString): ByteString | undefined {
  const ref = `refs/heads/${branch}`;
  const remote = pushRemoteOf(config, branch);
  const refspecs = config.all(`remote.${remote}.push`);
  if (refspecs.length > 0) {
    const destination = throughRefspecs(refspecs, ref);
    return destination && trackingRef(config, remote, destination);
  }
  const namesake = trackingRef(config, remote, ref);
  const mode = config.boolean(`remote.${remote}.mirror`) ? "matching" : config.string("push.default");
  if (mode === "matching" || mode === "current") return namesake;
  if (mode === "nothing") return undefined;
  const upstream = upstreamOf(config, branch);
  return mode === "upstream" || mode === "tracking" || upstream === namesake ? upstream : undefined;
}
