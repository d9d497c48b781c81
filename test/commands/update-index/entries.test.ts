import { describe, expect, it } from "vitest";
import { createRepository } from "../../support/sandbox.js";
import { traced } from "../../support/trace.js";
import { addConflict } from "../ls-files/fixtures.js";
import { expectSameUpdates, workedOnRepository } from "./fixtures.js";

const ZEROS = "0".repeat(40);

describe("update-index puts in entries as git does", () => {
  it("with --cacheinfo", () => {
    const repo = workedOnRepository();
    const oid = repo.git("rev-parse", ":clean").trim();
    expectSameUpdates(repo, [
      ...[
        `--cacheinfo 100755,${oid},edited`,
        `--cacheinfo 100644,${oid},x`,
        `--verbose --add --cacheinfo 120000 ${oid} a,b new`,
        `--add --cacheinfo 100664,${oid},x`,
      ],
      ...[
        `--add --cacheinfo 160000,${oid},dir`,
        `--add --replace --cacheinfo 100644,${oid},clean/x`,
        `--add --cacheinfo 100644,${oid},.git/x`,
        `--add --cacheinfo 100644,${ZEROS},x`,
      ],
      ...[
        "--cacheinfo",
        "--cacheinfo 100644,abc,x",
        "--cacheinfo 100644 abc x",
        `--cacheinfo 9 ${oid} x`,
        `--add --cacheinfo 120000,${oid},.gitmodules`,
      ],
    ]);
    expectSameUpdates(repo, [`--add --cacheinfo 100644,${oid},x`], { cwd: "dir" });
  });

  it.each([
    ["each form of line", '100644 $\tx\n100755 blob $\t"q\\tq"\n100644 $ 2\tc\n100644 $ 3\tc\n'],
    ["removals", `0 ${ZEROS}\tclean\n0 ${ZEROS}\tnothing\n100644 $ 1\tclean\n`],
    ["collisions", "100644 $\tdir\n100644 $\tclean/x\n100644 $\tclean\n100644 $ 2\tedited/x\n"],
    ["stages beside a merged entry", "100644 $ 2\tclean\n100644 $ 1\tx\n100644 $ 0\tx\n"],
    ["invalid paths", "100644 $\t../x\n100644 $\t.git/x\n100644 $\tok\n"],
    ["a malformed line", "100644 $\tok\n100644 $ x\n"],
  ])("with --index-info and %s", (_, lines) => {
    const repo = workedOnRepository();
    const input = lines.replaceAll("$", repo.git("rev-parse", ":clean").trim());
    expectSameUpdates(repo, ["--verbose --index-info", "--index-info --add"], { input });
    expectSameUpdates(repo, ["-z --index-info"], { input: input.replaceAll("\n", "\0") });
  });

  it("in a bare repository", () => {
    const repo = createRepository({ a: "1\n" });
    repo.git("config", "core.bare", "true");
    expectSameUpdates(
      repo,
      [
        `--add --cacheinfo 100644,${repo.git("rev-parse", ":a").trim()},b`,
        "a",
        "--refresh",
        "--force-remove a",
      ],
      { cwd: ".git" },
    );
  });
});

describe("update-index --again", () => {
  it("updates what differs from HEAD, as git does", () => {
    const repo = workedOnRepository();
    repo.git("add", "edited", "dir/edited", "new", "dir/new");
    for (const name of ["edited", "dir/edited", "dir/new"]) repo.edit(name, "again\n");
    repo.remove("new");
    expectSameUpdates(repo, ["--again", "--remove -g", "-g dir/", "--again *ted"]);
    expectSameUpdates(repo, ["--verbose --again"], { cwd: "dir" });
  });

  it("takes every entry before the first commit", () => {
    const repo = createRepository();
    repo.write("a", "1");
    repo.git("add", "a");
    repo.edit("a", "2");
    expectSameUpdates(repo, ["--again"]);
  });

  it("looks only at the staged paths", () => {
    const repo = createRepository(
      Object.fromEntries(Array.from({ length: 500 }, (_, n) => [`d${n % 20}/${n}`, ""])),
    );
    for (const name of ["d1/1", "d2/2"]) repo.edit(name, "staged");
    repo.git("add", "-u");
    expect(traced(repo, ["update-index", "--again"])).toMatchObject({ lstat: 2, hashed: 0 });
  });
});

describe("update-index and resolved conflicts", () => {
  it.each([["edited"], ["--force-remove", "edited"]])(
    "--unresolve brings back what %s resolved",
    (...resolution) => {
      const repo = workedOnRepository();
      addConflict(repo, "edited");
      const conflicted = repo.git("ls-files", "-s");
      repo.tsgitOutput(["update-index", ...resolution]);
      expect(repo.tsgit(["update-index", "--unresolve", "../edited", "clean"], { cwd: "dir" })).toEqual({
        stdout: "",
        stderr: "",
        status: 0,
      });
      expect([repo.git("ls-files", "-s"), repo.git("ls-files", "--resolve-undo")]).toEqual([conflicted, ""]);
    },
  );

  it("keeps their records until --clear-resolve-undo", () => {
    const repo = workedOnRepository();
    addConflict(repo, "edited");
    repo.git("add", "edited");
    expectSameUpdates(repo, ["--add new", "--clear-resolve-undo --add new"]);
  });
});
