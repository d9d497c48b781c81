import { describe, expect, it } from "vitest";
import { expectSameAsGit } from "../../support/oracle.js";
import { createRepository } from "../../support/sandbox.js";
import { expectSameListing, expectSameListings, repositoryInEveryState } from "./fixtures.js";

describe("ls-files with pathspecs", () => {
  it("takes them from the command line and the global switches", () => {
    const repo = repositoryInEveryState();
    repo.write(".gitattributes", "*.c lang=c\n");
    expectSameListings(repo, [
      "dir a",
      "*.c -t",
      "-- -t",
      "-mo dir :!*/deleted",
      ":(attr:lang=c)",
      "../x",
      `${repo.root}/dir`,
    ]);
    for (const name of ["literal", "glob", "noglob", "icase"]) {
      expectSameAsGit(repo, [`--${name}-pathspecs`, "ls-files", "*.c", "star*", "CLEAN", ":/a"]);
    }
  });

  it("reports those that match nothing", () => {
    const repo = repositoryInEveryState();
    repo.write("dir/fresh/file", "");
    const cases = [
      ...[
        "",
        "clean dir",
        "clean absent nor*",
        "clean clean",
        "-s conflict",
        "-dm deleted",
        "-m clean edited",
      ],
      ...[
        "-o dir/new",
        "-o --directory dir/*/",
        "dir/new",
        "dir :!absent",
        "absent :!absent",
        "--resolve-undo resolved",
        "-u clean",
      ],
    ];
    expectSameListings(
      repo,
      cases.map((words) => `--error-unmatch ${words}`),
    );
    expectSameListings(repo, ["--error-unmatch ../clean absent", "--error-unmatch -u"], { cwd: "dir" });
  });

  it("applies an exclusion whatever directory the other pathspecs share", () => {
    // Git 2.39 skips as many bytes of each exclusion as that directory has, and lists nothing here.
    const repo = createRepository({ "d/e/a.c": "", "d/e/b.h": "" });
    expect(repo.tsgit(["ls-files", "d/e/", ":!*.c"]).stdout).toBe("d/e/b.h\n");
  });

  it("takes thousands at once", () => {
    const repo = createRepository();
    const names = Array.from({ length: 6000 }, (_, n) => `d${n % 50}/f${n}`);
    const input = names.map((name) => `100644 ${"1".repeat(40)}\t${name}\n`).join("");
    repo.tryGit(["update-index", "--index-info"], { input });
    expectSameListing(repo, ["--error-unmatch", ...names.slice(3000), "d7", "d8/*1"]);
  });
});
