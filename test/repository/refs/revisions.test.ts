import { expect, it } from "vitest";
import { expectSameAsGit } from "../../support/oracle.js";
import { createRepository } from "../../support/sandbox.js";
import { failure, oidOf, revision } from "./fixtures.js";

function expectSameRevisions(repo, revisions, label = "") {
  for (const text of revisions.split(" "))
    expect(revision(repo, text), `${text} ${label}`).toBe(
      repo.tryGit(["rev-parse", "-q", "--verify", text]).stdout.trim(),
    );
}

function repositoryWithCommits() {
  const repo = createRepository({ a: "1" });
  for (const message of ["2", "3", "4"]) repo.commitAll(message);
  return repo;
}

it("logs and earlier checkouts are read as git reads them", () => {
  const repo = repositoryWithCommits();
  repo.git("checkout", "-q", "HEAD~2");
  repo.git("checkout", "-q", "-b", "topic", "--track", "main");
  repo.git("checkout", "-q", "main");
  repo.git("symbolic-ref", "refs/heads/alias", "refs/heads/main");
  repo.remove(".git/logs/refs/heads/alias");
  repo.write(".git/logs/refs/heads/main", repo.read(".git/logs/refs/heads/main").replace(/.*\n/, ""));
  expectSameRevisions(
    repo,
    "@{-1} @{-2} @{-3}~ @{-4} @{-0} main@{-1} @{-1}@{u} @{-3}@{1} topic@{U}@{1} @{0} @{2} @{3} @{4} @@{1} alias@{1} HEAD@{6} HEAD@{7}",
  );
});

it("upstreams and push targets follow the config as in git", () => {
  const repo = repositoryWithCommits();
  for (const [rank, ref] of ["far/trunk", "far/main", "fork/main", "fork/other"].entries())
    repo.git("update-ref", `refs/remotes/${ref}`, `HEAD~${rank}`);
  for (const setting of [
    "remote.origin.fetch +refs/heads/*:refs/remotes/far/*",
    "push.default current",
    "remote.fork.fetch refs/heads/*:refs/remotes/fork/*",
    "branch.main.remote origin",
    "branch.main.merge refs/heads/trunk",
    "push.default simple",
    "push.default upstream",
    "push.default nothing",
    "branch.main.merge refs/heads/main",
    "push.default simple",
    "remote.pushDefault fork",
    "push.default matching",
    "remote.fork.push refs/heads/main:refs/heads/other",
    "branch.main.pushRemote origin",
  ]) {
    repo.git("config", ...setting.split(" "));
    expectSameRevisions(repo, "@{u} @{push} HEAD@{push} main@{PUSH}", setting);
  }
});

it("shallow and grafted commits have the parents that git gives them", () => {
  const repo = repositoryWithCommits();
  const [fourth, third, second, first] = repo.git("rev-list", "HEAD").split("\n");
  repo.write(".git/info/grafts", `# note\n${fourth} ${second} ${third}\n`);
  repo.write(".git/shallow", `${second}\n`);
  repo.write(".git/FETCH_HEAD", `${third}\t\tbranch 'a' of b\n${first}\tnot-for-merge\tbranch 'c' of b\n`);
  expectSameRevisions(repo, "HEAD^ HEAD^2 HEAD~2 HEAD^2~ FETCH_HEAD FETCH_HEAD~2");
});

it("worktrees name each other's refs as in git", () => {
  const repo = repositoryWithCommits();
  repo.git("worktree", "add", "-q", "linked", "HEAD~2");
  repo.at("linked").git("update-ref", "refs/bisect/bad", "HEAD~");
  const revisions =
    "HEAD bisect/bad main-worktree/HEAD main-worktree/HEAD@{1} main-worktree/refs/heads/main worktrees/linked/HEAD worktrees/linked/refs/bisect/bad worktrees/none/HEAD";
  for (const worktree of [repo, repo.at("linked")]) expectSameRevisions(worktree, revisions);
});

it.each([
  ["OBJECT_MISSING", undefined],
  ["OBJECT_CORRUPT", "junk"],
])("an object that cannot be read on the way is named: %s", (code, content) => {
  const repo = repositoryWithCommits();
  const oid = repo.git("rev-parse", "HEAD~").trim();
  const path = `.git/objects/${oid.slice(0, 2)}/${oid.slice(2)}`;
  repo.remove(path);
  if (content) repo.write(path, content);
  for (const text of ["HEAD~2", "HEAD~^{tree}", "HEAD~:a"])
    expect(() => revision(repo, text)).toThrow(failure(code, oid));
  expect(expectSameAsGit(repo, ["ls-files", "--with-tree=HEAD~"]).stderr).toContain(oid);
});

it("a full name of no object is a bad argument, and a search or a date is refused by name", () => {
  const repo = createRepository({ a: "1" });
  for (const text of [oidOf(1), `${oidOf(1)}^{tree}`])
    expectSameAsGit(repo, ["ls-files", `--with-tree=${text}`], { stderr: true });
  for (const text of ["@{yesterday}", "@{1600000000}", ":/commit"])
    expect(repo.tsgit(["ls-files", `--with-tree=${text}`]).stderr).toContain(`'${text}' is not supported`);
});
