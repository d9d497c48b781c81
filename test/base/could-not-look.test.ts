import { describe, expect, it } from "vitest";
import { forbid, tsgitUnprivileged, UNPRIVILEGED } from "../support/permissions.js";
import { pinnedRepository } from "../support/racy.js";
import { createRepository } from "../support/sandbox.js";

const DENIED = expect.stringContaining("Permission denied");

/** Each command line must give git's output and exit code, and say what it could not look at. */
function expectWarnings(repo, lines, stderr = DENIED) {
  for (const line of lines) {
    const { stdout, status } = repo.run([...UNPRIVILEGED, "git", ...line.split(" ")]);
    expect.soft(tsgitUnprivileged(repo, line.split(" ")), line).toEqual({ stdout, status, stderr });
  }
}

function expectFailures(repo, lines, stderr = DENIED) {
  for (const line of lines)
    expect.soft(tsgitUnprivileged(repo, line.split(" ")), line).toEqual({ stdout: "", status: 128, stderr });
}

describe("a folder that may not be read", () => {
  it("hides no staged edit from a comparison with a commit", () => {
    const repo = createRepository({ "d/edited": "one\n", "d/same": "same\n" });
    repo.edit("d/edited", "two\n");
    repo.git("add", "d");
    forbid(repo, "d");
    expectWarnings(repo, ["diff-index --quiet HEAD", "diff-index -m HEAD", "diff HEAD", "diff-files"]);
    expectWarnings(
      repo,
      ["ls-files -o --exclude-standard"],
      "warning: could not open directory 'd/': Permission denied\n",
    );
  });

  it("hides no staged new file, which git leaves out", () => {
    const repo = createRepository({ a: "" });
    repo.write("d/new", "new\n");
    repo.git("add", "d");
    const stdout = repo.git("diff", "HEAD");
    forbid(repo, "d");
    expect(tsgitUnprivileged(repo, ["diff", "--exit-code", "HEAD"])).toEqual({
      stdout,
      stderr: DENIED,
      status: 1,
    });
  });

  it("is treated alike when it lies on the way to a pathspec", () => {
    const repo = createRepository({ a: "" });
    repo.write("d/e/new", "");
    forbid(repo, "d");
    expectWarnings(repo, ["ls-files -o d/e/", "status --porcelain d/e/new"]);
    expectFailures(repo, ["status --quiet d/e/", "fingerprint --tracked d/e/new", "explain d/e/new"]);
  });
});

describe("an ignore file", () => {
  it("that may not be read fails a check, since it may be what shows a file", () => {
    const repo = pinnedRepository({ ".gitignore": "*.env\n", "d/.gitignore": "!*.env\n" });
    repo.write("d/new.env", "");
    forbid(repo, "d/.gitignore");
    expectWarnings(repo, ["ls-files -o --exclude-standard"]);
    expectFailures(repo, ["status --quiet", "fingerprint", "fingerprint --exclude=other"]);
  });

  it("that is a link to nothing, or to itself, is warned of", () => {
    const repo = createRepository({ "d/a": "", "e/a": "" });
    repo.symlink("d/.gitignore", "nothing");
    repo.symlink("e/.gitignore", ".gitignore");
    const stderr = expect.stringMatching(/Too many levels.*Too many levels/s);
    expectWarnings(repo, ["status --porcelain"], stderr);
    expect(repo.tsgit(["status", "--quiet"])).toEqual({ stdout: "", stderr, status: 1 });
  });
});

describe("a submodule", () => {
  function withMovedSubmodule() {
    const repo = pinnedRepository({ a: "" });
    repo.addSubmodule(createRepository({ file: "" }), "sub");
    repo.commitAll();
    repo.at("sub").commitAll("moved");
    return repo;
  }

  it.each(["sub", ".git/modules"])(
    "whose commit lies behind an unreadable %s is not passed in silence",
    (path) => {
      const repo = withMovedSubmodule();
      forbid(repo, path);
      const stderr = expect.stringContaining("sub");
      expectWarnings(
        repo,
        ["ls-files -m", "update-index --refresh", "ls-files --recurse-submodules"],
        stderr,
      );
      expectFailures(repo, ["ls-files -m --verify"], stderr);
    },
  );

  it("whose .git is a loop of links does not pass for one that is not checked out", () => {
    const repo = withMovedSubmodule();
    repo.remove("sub/.git");
    repo.symlink("sub/.git", ".git");
    const stderr = expect.stringContaining("Too many levels");
    expectWarnings(repo, ["status --porcelain"], stderr);
    expectFailures(repo, ["status --quiet", "fingerprint"], stderr);
  });

  it("has no settings while .gitmodules may not be read", () => {
    const repo = withMovedSubmodule();
    forbid(repo, ".gitmodules");
    expectWarnings(repo, ["diff-files sub"]);
    expectFailures(repo, ["diff-files --verify sub"]);
  });
});
