import * as fs from "node:fs";
import { describe, expect, it } from "vitest";
import { askServer, callOnce, idleGit, PATHS_OF_GITS } from "../../support/like-git.js";
import { gitFolderOf, untilServed } from "../../support/named-git.js";
import { createRepository, PAST } from "../../support/sandbox.js";
import { DESPITE_LOAD, HAS_SERVER, startServer } from "../../support/server.js";
import { lacks } from "../../support/tools.js";
import { addUpstream, busyRepository, FILES, outcomeOf } from "./fixtures.js";

const WRITES = /would (?:write|refresh) the index/;
const UNLOCKED = "--no-optional-locks status -s";
const FUTURE = 4_000_000_000;

function editUnseen(repo) {
  repo.git("config", "core.trustctime", "false");
  repo.write("n", "one\n", { mtime: PAST + 0.5 });
  repo.commitAll();
  repo.write("n", "two\n", { mtime: PAST + 0.75 });
}

function addExtension(repo) {
  repo.write(".git/index", `${repo.read(".git/index").slice(0, -20)}ABCD${"\0".repeat(24)}`, {
    mtime: PAST + 9,
  });
}

function stageRename(repo, ending) {
  repo.write("old", `${"line\n".repeat(9)}end${ending}`);
  repo.commitAll();
  repo.remove("old");
  repo.write("new", `${"line\n".repeat(8)}end${ending}`);
  repo.git("add", "-A");
}

function editUnder(repo, attribute, content) {
  repo.git("config", "filter.same.clean", "cat");
  repo.write(".git/info/attributes", `a ${attribute}\n`);
  repo.edit("a", content);
}

/** What happens to a repository that has been served, and what then becomes of some command lines. */
const SITUATIONS = {
  "a touched file": [
    (repo) => repo.touch("a", PAST + 1),
    { "status -s": WRITES, "--no-optional-locks diff --quiet": WRITES, "diff --raw HEAD": WRITES },
    [UNLOCKED, "status -s d", "diff-files", "ls-files -m", "diff --cached --quiet"],
  ],
  "a racy entry": [
    (repo) => repo.touch("a", FUTURE) ?? repo.git("add", "a"),
    { "status -s": WRITES, "status -s d": WRITES },
    [UNLOCKED, "diff --quiet"],
  ],
  "a staged edit that was taken back": [
    (repo) => repo.edit("a", "x\n") ?? (repo.git("add", "a") || repo.edit("a", FILES.a)),
    { "diff --quiet HEAD": WRITES, "diff --no-ext-diff --quiet HEAD": WRITES },
    ["diff --quiet"],
  ],
  "an untracked cache": [
    (repo) => repo.git("update-index", "--untracked-cache"),
    { "status -s": WRITES },
    [UNLOCKED],
  ],
  "the wish for one": [
    (repo) => repo.git("config", "feature.manyFiles", "true"),
    { "status -s": WRITES },
    [UNLOCKED],
  ],
  "a monitor": [
    (repo) => repo.git("config", "core.fsmonitor", "/bin/false") || repo.git("update-index", "--fsmonitor"),
    { [UNLOCKED]: /core.fsmonitor/, "-c core.fsmonitor= status -s": WRITES },
    [`-c core.fsmonitor= ${UNLOCKED}`],
  ],
  "a split index": [(repo) => repo.git("update-index", "--split-index"), { "ls-files": /split/ }, []],
  "a sparse checkout": [(repo) => repo.git("sparse-checkout", "set", "d"), { "ls-files": /sparse/ }, []],
  "an unknown section in the index": [addExtension, { "ls-files": /section/ }, []],
  "a conflict": [
    (repo) =>
      repo.tryGit(["update-index", "--index-info"], {
        input: `100644 ${repo.git("rev-parse", ":a").trim()} 2\tz\n`,
      }),
    { "status -s": /conflict/, "diff-files": /conflict/ },
    ["ls-files -u"],
  ],
  "an edit that git misses": [editUnseen, { [UNLOCKED]: /miss/, "diff --quiet": /miss/ }, ["diff-files"]],
  "a link in place of a folder": [
    (repo) => fs.renameSync(repo.path("d"), repo.path("moved")) ?? repo.symlink("d", "moved"),
    { "ls-files -d": /link/, "ls-files -m": /link/ },
    ["status -s", "diff-files"],
  ],
  "an edit under a filter": [
    (repo) => editUnder(repo, "filter=same", "x\n"),
    { "diff --quiet": /convert/, "diff-files --numstat": /convert/ },
    ["status -s"],
  ],
  "line ends that git warns of": [
    (repo) => editUnder(repo, "text", "x\r\n"),
    { "diff --name-only": /convert/ },
    ["status -s"],
  ],
  "line ends that a checkout would change": [
    (repo) => editUnder(repo, "eol=crlf", "x\n"),
    { "diff --quiet": /convert/ },
    [],
  ],
  "line ends that stay": [
    (repo) => editUnder(repo, "text=auto", "x\n"),
    {},
    ["diff --quiet", "diff --numstat"],
  ],
  "a textconv program": [
    (repo) => repo.git("config", "diff.x.textconv", "cat"),
    { "diff --quiet": /textconv/, "diff --numstat": /textconv/ },
    ["diff --no-ext-diff --quiet", "status -s"],
  ],
  "a bad line of attributes": [
    (repo) =>
      repo.edit("a", "x\n") ?? (repo.git("add", "a") || repo.write(".git/info/attributes", "!a text\n")),
    { "diff --cached --quiet": /message/ },
    [],
  ],
  "a renamed file without a last newline": [
    (repo) => stageRename(repo, ""),
    { "status -s": /alike/ },
    ["status -s --no-renames"],
  ],
  "a renamed file with one": [(repo) => stageRename(repo, "\n"), {}, ["status --porcelain=v2"]],
  "a name with two meanings": [
    (repo) => repo.git("tag", "main"),
    { "diff --raw main": /ambiguous/, "diff-index main~0": /ambiguous/, "diff-index abcd": /short/ },
    ["diff-index heads/main"],
  ],
  "a commit that is dated before its parent": [
    (repo) => {
      addUpstream(repo);
      repo.tryGit(["commit", "--allow-empty", "-m", "early"], {
        env: { GIT_COMMITTER_DATE: `${PAST - 9} +0000` },
      });
    },
    { "status -sb": /miscount/ },
    ["status -sb --no-ahead-behind"],
  ],
  grafts: [(repo) => repo.write(".git/info/grafts", ""), { "status -s": /grafts/ }, []],
  "a file of rules that git misreads": [
    (repo) => repo.write(".git/info/exclude", "\xff\xfea\0"),
    { "status -s": /message/ },
    [],
  ],
  "a pathspec in a folder that is gone": [
    (repo) => repo.remove("d"),
    { "status -s d/e/f": /folder/, "ls-files -o d/": /folder/ },
    ["status -s d", "diff --raw -- d/e/f"],
  ],
  "an upstream that is no commit": [
    (repo) => addUpstream(repo) ?? repo.git("update-ref", "refs/remotes/origin/main", "HEAD^{tree}"),
    { "status -sb": /message/ },
    ["status -s"],
  ],
  "a submodule in a newer format": [
    (repo) => {
      repo.addSubmodule(createRepository(FILES), "sub");
      repo.write(
        ".git/modules/sub/config",
        "[core]\nrepositoryFormatVersion = 1\n[extensions]\nrefStorage = files\n",
      );
    },
    { "ls-files -m": /format/, "diff-files --ignore-submodules": /format/ },
    ["ls-files"],
  ],
  "a search for copies without output": [
    () => {},
    { "diff --quiet -C -C": /together/, "diff --raw -C -C": /unchanged/ },
    ["diff --raw -C"],
  ],
  "a remote in a file of its own": [
    (repo) => addUpstream(repo) ?? repo.write(".git/remotes/origin", "URL: x\n"),
    { "status -sb": /remote/, "status --porcelain=v2 -b": /remote/ },
    ["status -s"],
  ],
  "odd settings of remotes": [
    addUpstream,
    {
      "-c remote.origin.uploadpack=x status -sb": /uploadpack/,
      "-c branch.main.remote= status -sb": /branch.main.remote/,
      "-c transfer.credentialsInUrl=x status --porcelain -b": /credentials/,
    },
    ["-c remote.origin.gh-resolved=base status -sb", "-c remote.origin.uploadpack=x status -s"],
  ],
  "a HEAD that is detached at a tag named like a branch": [
    (repo) => {
      addUpstream(repo);
      for (const line of [
        "tag v",
        "config branch.v.remote origin",
        "config branch.v.merge refs/heads/main",
        "checkout -q v",
      ])
        repo.git(...line.split(" "));
    },
    { "status --porcelain=v2 -b": /detached/ },
    ["status -s"],
  ],
  "a folder in place of an ignore file": [
    (repo) => repo.write(".git/info/exclude/x", ""),
    { "status -s": /folder/, "diff-index HEAD": /folder/ },
    [],
  ],
  "a tag named HEAD": [
    (repo) => repo.git("update-ref", "refs/tags/HEAD", "main"),
    { "status -s": /ambiguous/, "diff --cached --quiet": /ambiguous/ },
    ["diff-files"],
  ],
  "a symbolic ref that leads nowhere": [
    (repo) => repo.git("symbolic-ref", "refs/remotes/a/HEAD", "refs/remotes/a/gone"),
    { "diff --name-only a": /nowhere/ },
    ["diff --name-only -- a"],
  ],
  "a replacement ref with an odd name": [
    (repo) => repo.git("update-ref", "refs/replace/odd", "HEAD"),
    { "status -s": /replacement/ },
    [],
  ],
  "a commit-graph that a crash has emptied": [
    (repo) => repo.write(".git/objects/info/commit-graph", ""),
    { "status -s": /damaged/ },
    ["ls-files"],
  ],
  "sound files beside the objects": [
    (repo) =>
      repo.git("repack", "-adq", "--write-midx") ||
      repo.git("commit-graph", "write", "--reachable", "--split"),
    {},
    ["status -s", "diff-index HEAD"],
  ],
  "a blob that is gone": [
    (repo) =>
      repo.remove(repo.git("rev-parse", ":a").trim().replace(/^../, ".git/objects/$&/")) ??
      repo.edit("a", "x\n"),
    { "diff --quiet": /missing object/ },
    ["diff-files"],
  ],
  failures: [
    () => {},
    {
      "diff-index nothing": /message/,
      "ls-files --error-unmatch a x": /message/,
      "-C .git ls-files": /work tree/,
    },
    ["ls-files --error-unmatch x"],
  ],
};

describe.runIf(HAS_SERVER)("under the name git", () => {
  it.each(Object.entries(SITUATIONS))("%s", (_, [bringAbout, handedOver, served]) => {
    const repo = createRepository(FILES);
    const server = startServer(repo);
    for (const line of ["status -s", "diff --quiet", "diff-files"])
      expect(outcomeOf(server, repo, line)).toBe("served");
    bringAbout(repo);
    for (const [line, reason] of Object.entries(handedOver)) {
      // Neither what a call of tsgit has cached, nor the first hand-over, may hide the cause.
      server.call(line.split(" "));
      for (const _ of [1, 2]) expect.soft(outcomeOf(server, repo, line), line).toMatch(reason);
    }
    for (const line of served) expect.soft(outcomeOf(server, repo, line), line).toBe("served");
  });

  it("settings and variables are served only if both gits are known to take them alike", () => {
    const repo = busyRepository();
    const server = startServer(repo);
    const unknown = `status.compareBranches=@{push} core.novelty=1 diff.orderFile=a attr.tree=HEAD color.ui=always
      includeIf.worktree:/.path=/x trace2.eventTarget=1 core.fsync=x core.fsyncObjectFiles=true core.ignoreCase=true
      status.showUntrackedFiles=true core.excludesFile=:(optional)x core.commentChar=ab color.status.added=#fff
      branch.main.merge= remote.origin.fetch=refs/heads/main: diff.autoRefreshIndex=false tsgit.useNsec=true advice.new=x
      diff.submodule=bad core.whitespace=tabwidth=99 diff.srcPrefix pack.readReverseIndex=x commitGraph.changedPathsVersion=x`;
    for (const setting of unknown.split(/\s+/))
      expect.soft(outcomeOf(server, repo, `-c ${setting} status -sb`), setting).toMatch(/^the config sets/);
    const known = `user.name=x alias.st=status color.ui=auto core.editor=vi diff.algorithm=histogram core.ignoreCase=false
      status.showUntrackedFiles=all includeIf.gitdir:/x/.path=/x pager.status=cat diff.renames=copies diff.colorMoved=zebra
      diff.submodule=log core.whitespace=tabwidth=4 pack.threads=2`;
    for (const setting of known.split(/\s+/))
      expect.soft(outcomeOf(server, repo, `-c ${setting} status -sb`), setting).toBe("served");
    for (const name of [
      "GIT_TRACE",
      "GIT_TRACE2_EVENT",
      "GIT_NOVELTY",
      "GIT_PAGER_IN_USE",
      "GIT_EXTERNAL_DIFF",
    ])
      expect.soft(outcomeOf(server, repo, "status -s", { env: { [name]: "1" } })).toBe(`${name} is set`);
    expect(outcomeOf(server, repo, "status -s", { env: { GIT_PS1_SHOWDIRTYSTATE: "1" } })).toBe("served");
  });

  it("text that git may translate is git's", () => {
    const repo = busyRepository();
    const server = startServer(repo);
    const mismatch = "ls-files --error-unmatch x";
    for (const env of [{ LC_ALL: "de_DE.UTF-8" }, { LC_ALL: "", LANG: "C.UTF-8", LANGUAGE: "en:de" }]) {
      expect(
        ["status -sb", "-c status.branch status -s", mismatch].map((line) =>
          outcomeOf(server, repo, line, { env }),
        ),
      ).not.toContain("served");
      for (const line of [
        "status -s",
        "status --porcelain -b",
        "status --porcelain=v2 -b",
        "diff --shortstat",
      ])
        expect.soft(outcomeOf(server, repo, line, { env }), line).toBe("served");
    }
    for (const line of ["status -sb", mismatch])
      expect(outcomeOf(server, repo, line, { env: { LC_ALL: "en_US.UTF-8" } })).toBe("served");
  });

  it("git refreshes the index of a submodule, whatever the command", () => {
    const repo = busyRepository();
    const server = startServer(repo);
    repo.touch("sub/b", PAST + 1);
    for (const line of ["status -s", "diff-files"]) expect(outcomeOf(server, repo, line)).toMatch(WRITES);
    for (const line of [UNLOCKED, "diff-files --ignore-submodules=dirty"])
      expect(outcomeOf(server, repo, line)).toBe("served");
    repo.at("sub").git("config", "status.novelty", "1");
    expect(outcomeOf(server, repo, UNLOCKED)).toMatch(/status.novelty/);
  });

  it("git has a word about some lines of .gitmodules, and about an index in the work tree", () => {
    const repo = busyRepository();
    const server = startServer(repo);
    const modules = repo.read(".gitmodules");
    for (const line of [
      "update = !x",
      "url = -x",
      "fetchRecurseSubmodules = bad",
      '[submodule "../x"]\npath = x',
    ]) {
      repo.edit(".gitmodules", `${modules}${line}\n`);
      expect.soft(outcomeOf(server, repo, UNLOCKED), line).toMatch(/^.gitmodules sets/);
    }
    for (const GIT_INDEX_FILE of ["nope", ""])
      expect(outcomeOf(server, repo, "status -s", { env: { GIT_INDEX_FILE } })).toMatch(/^GIT_INDEX_FILE/);
  });

  it.skipIf(lacks("script"))(
    "a terminal gets a call without output, unless git would start a pager",
    DESPITE_LOAD,
    async () => {
      const repo = busyRepository();
      const server = startServer(repo);
      await untilServed(server);
      const onTerminal = (folder, line) => {
        const env = { PATH: `${folder}:${repo.env.PATH}`, GIT_PAGER: "echo paged; cat", TSGIT_TRACE: "1" };
        return repo.run(["script", "-qec", `git ${line}`, "/dev/null"], { env });
      };
      for (const line of ["diff --no-ext-diff --quiet", "diff-index --quiet HEAD"]) {
        expect(outcomeOf(server, repo, line)).toBe("served");
        expect(onTerminal(gitFolderOf(server), line)).toMatchObject({
          stdout: '{"served":true}\r\n',
          status: 1,
        });
        for (const path of PATHS_OF_GITS)
          expect(onTerminal(path, line)).toMatchObject({ stdout: "", status: 1 });
      }
      expect(onTerminal(gitFolderOf(server), "-c pager.diff-index diff-index --quiet HEAD").stdout).toMatch(
        /false.*paged/s,
      );
    },
  );

  it("the real git must be one that is known", () => {
    const repo = createRepository(FILES);
    startServer(repo);
    const reasonWith = (folder) => askServer(["diff-files"], repo.surroundings(), folder).reason;
    expect(
      [idleGit("2.38.5"), idleGit("3.0.0"), idleGit("2.40.0", "/other/etc/gitconfig")].map(reasonWith),
    ).toEqual([
      expect.stringMatching(/is not git 2.39/),
      expect.stringMatching(/is not git 2.39/),
      expect.stringMatching(/unusual place/),
    ]);
    for (const path of PATHS_OF_GITS) expect(reasonWith(path)).toBe(undefined);
  });

  it("long work comes after the hand-over, which `server status` does not list", DESPITE_LOAD, () => {
    const names = Array.from({ length: 4000 }, (_, rank) => `d${rank % 9}/file-${rank}`);
    const repo = createRepository(Object.fromEntries(names.map((name) => [name, ""])));
    repo.write("large", "x".repeat(1 << 20));
    repo.commitAll();
    const server = startServer(repo);
    const args = UNLOCKED.split(" ");
    for (const change of [
      () => {},
      () => repo.edit(names[0], "staged\n") ?? repo.git("add", names[0]),
      () => names.slice(0, 500).map((name) => repo.edit(name, "x")),
      () => repo.touch("large", PAST + 1),
    ]) {
      change();
      expect(callOnce(args, repo.surroundings())).toEqual({
        reason: "the view is not ready",
        result: repo.tryGit(args),
      });
      expect(outcomeOf(server, repo, args)).toBe("served");
      repo.edit(names[1], "small\n");
      expect(callOnce(args, repo.surroundings()).reason).toBe(undefined);
    }
    expect(server.status()).toMatchObject({ declined: 0, declines: [] });
  });
});
