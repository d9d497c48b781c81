import { describe, expect, it } from "vitest";
import { Random } from "../../../scripts/support/random.js";
import { expectSameAsGit } from "../../support/oracle.js";
import { encodeTable, useReftable } from "../../support/reftable.js";
import { createRepository, PAST } from "../../support/sandbox.js";
import { IS_FULL } from "../../support/tools.js";
import { revision } from "./fixtures.js";

const NOTHING = "0".repeat(40);
const BRANCH = "refs/heads/main";

const answersOf = (texts, resolve) =>
  Object.fromEntries(texts.split(/\s+/).map((text) => [text, resolve(text)]));
const ours = (repo, texts) => answersOf(texts, (text) => revision(repo, text));
const gits = (repo, texts) =>
  answersOf(texts, (text) => {
    const { stdout, status } = repo.tryGit(["rev-parse", "-q", "--verify", text]);
    return status === 0 ? stdout.trim() : "";
  });

function expectSameRevisions(repo, texts, label) {
  expect.soft(ours(repo, texts), label).toEqual(gits(repo, texts));
}

function repositoryWithCommits() {
  const repo = createRepository({ a: "1", "d/e": "1" });
  for (const message of ["2", "3", "4"]) repo.commitAll(message);
  return { repo, commits: repo.git("rev-list", "HEAD").trim().split("\n") };
}

const logLine = ({ before, after }) => `${before} ${after} T <t@example.com> ${PAST} +0000\tmessage\n`;

describe("a ref's log", () => {
  it.runIf(IS_FULL)(
    "is counted as git counts it, with gaps, deletions and creations, in files and in reftable",
    () => {
      const { repo, commits } = repositoryWithCommits();
      const inTable = createRepository();
      const random = new Random(1);
      const texts = "main@{0} main@{1} main@{2} main@{3} main@{5} @{0} @{1}";
      for (let round = 0; round < 24; round++) {
        const logs = Array.from({ length: round % 6 }, (_, update) => {
          const [before, after] = random.shuffled([NOTHING, ...commits]);
          return { name: BRANCH, update: update + 1, before, after };
        });
        repo.write(`.git/logs/${BRANCH}`, logs.map(logLine).join(""));
        const marker = { name: BRANCH, update: 0, before: NOTHING, after: NOTHING };
        useReftable(inTable, {
          t: encodeTable({ refs: { HEAD: BRANCH, [BRANCH]: commits[0] }, logs: [marker, ...logs] }),
        });
        const expected = gits(repo, texts);
        expect
          .soft([ours(repo, texts), ours(inTable, texts)], `round ${round}`)
          .toEqual([expected, expected]);
      }
    },
  );

  it("may have expired or be missing", () => {
    const { repo } = repositoryWithCommits();
    const texts = "main@{0} main@{1} @{0} @{1} HEAD@{0} HEAD@{1} alias@{0} alias@{1} @{-1}";
    repo.git("symbolic-ref", "refs/heads/alias", BRANCH);
    for (const name of ["refs/heads/alias", "HEAD", BRANCH]) {
      const log = repo.read(`.git/logs/${name}`);
      repo.git("reflog", "expire", "--expire=all", name);
      expectSameRevisions(repo, texts, `${name} expired`);
      repo.write(`.git/logs/${name}`, log);
    }
    for (const name of ["refs/heads/alias", "HEAD", BRANCH]) {
      repo.remove(`.git/logs/${name}`);
      expectSameRevisions(repo, texts, `${name} missing`);
    }
  });

  it("serves a detached HEAD, but not an unborn branch or a deleted one", () => {
    const { repo } = repositoryWithCommits();
    const texts = "@{0} @{1} HEAD@{0} HEAD@{1} main@{0} main@{1} @{-1} @{-1}@{1} @{-2} @{-2}@{0}";
    repo.git("checkout", "-q", "HEAD~2");
    expectSameRevisions(repo, texts, "detached");
    repo.git("checkout", "-q", "main");
    repo.remove(`.git/${BRANCH}`);
    expectSameRevisions(repo, texts, "unborn");
  });

  it("is that of the first spelling that has one", () => {
    const { repo } = repositoryWithCommits();
    repo.git("tag", "main", "HEAD~3");
    expectSameRevisions(repo, "main main@{0} main@{1} tags/main@{0} heads/main@{1}");
  });

  it("loses the lines that git cannot read", () => {
    const { repo, commits } = repositoryWithCommits();
    const log = repo.read(`.git/logs/${BRANCH}`);
    const line = logLine({ before: commits[3], after: commits[2] });
    for (const last of [
      "\n",
      "junk\n",
      line.slice(0, -1),
      line.slice(0, 90),
      `${line.slice(0, 90)}\n`,
      line.toUpperCase(),
      line.replace(` ${PAST} `, " 0 "),
      line.replace("+0000", "UTC"),
      line.replace("\tmessage", ""),
      line.replace("\n", "\r\n"),
    ]) {
      repo.write(`.git/logs/${BRANCH}`, log + last);
      expectSameRevisions(repo, "main@{0} main@{1}", last);
    }
  });

  it("goes on through a rename", () => {
    const { repo } = repositoryWithCommits();
    repo.git("branch", "-m", "renamed");
    repo.commitAll();
    expectSameRevisions(
      repo,
      "HEAD@{1} HEAD@{2} HEAD@{3} HEAD@{4} HEAD@{7} renamed@{1} renamed@{2} main@{1}",
    );
  });

  it("of a branch renamed in a reftable has a deletion and a creation, which are passed", () => {
    const { repo, commits } = repositoryWithCommits();
    const values = [NOTHING, commits[1], commits[0], NOTHING, commits[0]];
    const logs = values
      .slice(1)
      .map((after, update) => ({ name: BRANCH, update, before: values[update], after }));
    useReftable(repo, { t: encodeTable({ refs: { HEAD: BRANCH, [BRANCH]: commits[0] }, logs }) });
    expect(Object.values(ours(repo, "main@{0} main@{1} main@{2} main@{3} main@{4}"))).toEqual([
      commits[0],
      commits[0],
      commits[0],
      commits[1],
      "",
    ]);
  });

  it("is gone from a reftable once its entries are deleted", () => {
    const { repo, commits } = repositoryWithCommits();
    const entry = { name: BRANCH, update: 1, before: commits[1], after: commits[0] };
    useReftable(repo, {
      a: encodeTable({ refs: { HEAD: BRANCH, [BRANCH]: commits[0], saved: commits[2] }, logs: [entry] }),
      b: encodeTable({ logs: [{ name: BRANCH, update: 1 }] }),
    });
    expect(Object.values(ours(repo, "main@{0} @{0} saved"))).toEqual(["", commits[0], commits[2]]);
  });
});

describe("a file in the git directory", () => {
  it("is a ref if it reads as one, whatever its name", () => {
    const { repo, commits } = repositoryWithCommits();
    repo.git("worktree", "add", "-q", "linked", "HEAD~");
    repo.git("update-ref", "--create-reflog", "saved", "HEAD~");
    for (const name of ["Mixed_1", "own/folder", "main"]) repo.git("update-ref", name, "HEAD~2");
    repo.at("linked").git("update-ref", "from-linked", "HEAD~2");
    repo.git("symbolic-ref", "pointer", "refs/heads/linked");
    repo.git("symbolic-ref", "refs/heads/outward", "saved");
    repo.writeAll({ ".git/rebase-merge/onto": `${commits[3]}\n`, ".git/noted": `${commits[3]} and more\n` });
    for (const worktree of [repo, repo.at("linked")])
      expectSameRevisions(
        worktree,
        `saved saved~ saved@{0} Mixed_1 own own/folder main from-linked pointer pointer@{0} outward noted
        rebase-merge/onto main-worktree/saved worktrees/linked/gitdir saved/x ./saved ../.git/saved`,
      );
  });

  it("is passed over in silence if it does not", () => {
    const { repo } = repositoryWithCommits();
    const names = ["config", "index", "objects", "info/exclude", "packed-refs", "empty", "dangling"];
    repo.git("pack-refs", "--all");
    repo.writeAll({ ".git/empty": "", ".git/info/exclude": "*.o\n" });
    repo.symlink(".git/dangling", "nowhere");
    expectSameRevisions(repo, names.join(" "));
    repo.write("config", "");
    expectSameAsGit(repo, ["diff-files", "config"], { stderr: true });
    repo.git("branch", "index", "HEAD~");
    expectSameAsGit(repo, ["diff-index", "index"], { stderr: true });
    expectSameRevisions(repo, "index index@{0}");
  });
});

it("odd spellings mean what they mean to git", () => {
  const { repo, commits } = repositoryWithCommits();
  repo.git("tag", "-a", "-m", "tag", "v1", "HEAD~");
  for (const name of ["a@b", "end@", commits[1].slice(0, 8), commits[2]]) repo.git("branch", name);
  repo.git("checkout", "-q", "-b", "topic", "--track", "main");
  repo.git("checkout", "-q", "-b", "upper", "--track", "topic");
  expectSameRevisions(
    repo,
    `main@{01} main@{0000000001} main@{99999999} @{-01} @{-1}~ @{-1}@{0} @{-1}@{-1} HEAD@{-1} @@{-1} @{0}@{u} @{0}@{0}
    @@{u} @@ @~ @^{tree} @:a @{u}@{u} @{u}@{1} @{u}~ heads/topic@{u} main@{u} a@b a@b@{0} end@ end@@{0} main~@{0}
    ${commits[1].slice(0, 8)} ${commits[2]} ${commits[2]}@{0} ${commits[3]}@{0} ${commits[3].toUpperCase()}
    v1-1-g${commits[0].slice(0, 7)} v1-1-g${commits[0].slice(0, 7)}~ -g${commits[0].slice(0, 7)}~
    v1^{} v1^{tag} v1^{object} v1^{blob} v1^{TREE} v1^0 v1~0 v1^{tree}^{tree} v1^{tree}~ HEAD~01 HEAD^^^^ HEAD^2 HEAD^{tag}
    HEAD: HEAD:a HEAD:a/ HEAD:d HEAD:d/ HEAD:d// HEAD:/a HEAD:/ HEAD:d//e HEAD:d/./e HEAD:./ HEAD:. HEAD:./a/ HEAD:./d/../a
    HEAD:d:e HEAD:d^{tree} main/ heads//main`,
  );
});
