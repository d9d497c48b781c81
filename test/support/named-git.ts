import { dirname, join } from "node:path";
import { expect } from "vitest";
import { namedGit } from "../../scripts/build/client.mjs";
import { TOO_SLOW } from "./client.js";
import { until } from "./running.js";
import { PROJECT } from "./sandbox.js";

/** The folder of the client named git that belongs to a `TestServer`. */
export const gitFolderOf = (server) => dirname(namedGit(server.client));

/** Runs `git` with the client's folder first on the PATH. Gives the `result`, and the client's `trace`. */
export function callAsGit(server, args, { prefix = [], env } = {}) {
  const { repo } = server;
  const { stderr, ...rest } = repo.run([...prefix, "git", ...args], {
    env: { PATH: `${gitFolderOf(server)}:${repo.env.PATH}`, TSGIT_TRACE: "1", ...env },
  });
  const [line, ...messages] = stderr.split(/(?<=\n)/);
  return { result: { ...rest, stderr: messages.join("") }, trace: JSON.parse(line) };
}

/** The first calls in a repository go to git, while the server opens its view. */
export async function untilServed(server, args = ["diff-files"]) {
  const deadline = Date.now() + 30_000;
  await until(() => callAsGit(server, args).trace.served || Date.now() > deadline);
  const { trace } = callAsGit(server, args);
  expect(trace.served || TOO_SLOW.test(trace.reason), trace.reason).toBe(true);
}

/** Compiles test/native/process-report.c as the `git` of a new folder, which it returns. */
export function standInForGit(repo) {
  const folder = join(repo.home, "stand-in");
  repo.write("../home/stand-in/git-upload-pack", "");
  const source = join(PROJECT, "test/native/process-report.c");
  expect(repo.run(["cc", source, "-o", `${folder}/git`])).toMatchObject({ stderr: "", status: 0 });
  return folder;
}
