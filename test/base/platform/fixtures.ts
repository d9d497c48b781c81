import { expect } from "vitest";

/** The files of a git under a prefix in the home folder. Running it leaves a trace. */
export function installGit(repo, prefix) {
  for (const folder of ["bin", "libexec/git-core"])
    repo.write(`../home/${prefix}/${folder}/git`, `#!/bin/sh\n: >${repo.home}/git-ran\n`, { mode: 0o755 });
}

/** With the system config in force. */
export function untrackedWith(repo, env) {
  const result = repo.tsgit(["ls-files", "-o", "--exclude-standard"], {
    env: { GIT_CONFIG_NOSYSTEM: "0", ...env },
  });
  expect(result.stderr).toBe("");
  return result.stdout;
}
