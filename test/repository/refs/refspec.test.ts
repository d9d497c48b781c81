import { describe, expect, it } from "vitest";
import { Random } from "../../../scripts/support/random.js";
import { expectSameAsGit } from "../../support/oracle.js";
import { createRepository } from "../../support/sandbox.js";
import { IS_FULL, SEED } from "../../support/tools.js";

const EVERY_BRANCH = "refs/heads/*:refs/remotes/far/*";
const ONE_BRANCH = "refs/heads/main:refs/remotes/far/main";

/** Each ref has other content, so a diff shows which of them a revision led to. */
function tracking() {
  const repo = createRepository();
  for (const ref of ["remotes/far/main", "remotes/far/x", "heads/x"]) {
    repo.write("a", ref);
    repo.commitAll();
    repo.git("update-ref", `refs/${ref}`, "HEAD");
  }
  repo.git("config", "branch.main.remote", "far");
  repo.git("config", "branch.main.merge", "refs/heads/main");
  return repo;
}

const expectSameTarget = (repo, revision, settings) =>
  expectSameAsGit(repo, [
    ...settings.flatMap((setting) => ["-c", setting]),
    "diff-index",
    "--cached",
    revision,
  ]);

describe("as in git", () => {
  it.each(["fetch", "push"])("a refspec to %s is accepted or refused, of any remote", (direction) => {
    const repo = tracking();
    const oid = "1".repeat(40);
    const refspecs = [
      ...["", " a:b", "a:b ", oid, `${oid}:a`, `^${oid}`, `^${oid}1`],
      ...": + +: ++a:b a a: :a @ @:a a:@ a:b:c a::b a~1 a~1:b a..b:c a:b.lock a:/b a:b/ a?:b".split(" "),
      ..."* *: :* *:* *:a a:* a*b:c*d */*:*/* **:* *.lock:* .*:* *.:*".split(" "),
      ..."^ ^: ^a ^@ ^* ^*/* ^a: ^a:b +^a ^+a".split(" "),
    ];
    const statuses = refspecs.map(
      (refspec) =>
        expectSameTarget(repo, "@{u}", [
          `remote.far.fetch=${EVERY_BRANCH}`,
          `remote.other.${direction}=${refspec}`,
        ]).status,
    );
    expect(new Set(statuses)).toEqual(new Set([0, 128]));
  });

  it("a bad setting of any remote or branch stops only what asks for an upstream", () => {
    const repo = tracking();
    for (const setting of [
      "remote.x.fetch",
      "remote.x.prune=bad",
      "remote.x.url",
      "branch.x.merge",
      "url.x.insteadOf",
    ])
      for (const revision of ["@{u}", "@{push}", "HEAD"])
        expectSameTarget(repo, revision, [`remote.far.fetch=${EVERY_BRANCH}`, setting]);
  });

  it("a negative refspec takes the upstream away beside an exact one, but not beside a pattern", () => {
    const repo = tracking();
    const headerBeside = (refspec) =>
      expectSameAsGit(repo, [
        "-c",
        `remote.far.fetch=${refspec}`,
        "-c",
        "remote.far.fetch=^refs/heads/m*",
        "status",
        "-sb",
      ]).stdout;
    expect(headerBeside(ONE_BRANCH)).toBe("## main\n");
    expect(headerBeside(EVERY_BRANCH)).toContain("far/main");
  });

  it("random lists of refspecs lead to a ref or to none", () => {
    const repo = tracking();
    const random = new Random(SEED);
    const shared = [
      ...[
        ":",
        "refs/heads/main",
        "refs/heads/*:refs/heads/*",
        "refs/heads/main:refs/heads/x",
        "refs/x/*:refs/heads/*",
      ],
      ...["^refs/heads/main", "^refs/heads/x", "^refs/heads/m*n", "^main", "^refs/remotes/*", "^refs/x/*"],
    ];
    const pools = {
      fetch: [
        ...shared,
        EVERY_BRANCH,
        `+${ONE_BRANCH}`,
        "refs/heads/main:",
        "refs/heads/main*:refs/remotes/far/x*",
      ],
      push: [...shared, "refs/heads/*", "+refs/heads/main*:refs/heads/x*"],
    };
    const some = (direction) =>
      Array.from(
        { length: 1 + random.below(3) },
        () => `remote.far.${direction}=${random.pick(pools[direction])}`,
      );
    for (let round = 0; round < (IS_FULL ? 300 : 20); round++) {
      const fetches = [...some("fetch"), `remote.far.fetch=${EVERY_BRANCH}`];
      expectSameTarget(repo, "@{u}", fetches);
      expectSameTarget(repo, "@{push}", [...fetches, ...some("push")]);
    }
  });
});
