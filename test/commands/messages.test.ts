import { describe, expect, it } from "vitest";
import { expectSameAsGit } from "../support/oracle.js";
import { createRepository } from "../support/sandbox.js";

/** All but NUL and "/", which no file name holds, and the backslash. */
const EVERY_BYTE = String.fromCharCode(...Array.from({ length: 255 }, (_, n) => n + 1)).replace(/[/\\]/g, "");
const TITLE = "x\x1b]0;title\x07";
const SHOWN = "x?]0;title?";

describe("a control character in a name does not reach the terminal", () => {
  it.each([
    ["update-index", EVERY_BYTE],
    ["ls-files", "--error-unmatch", EVERY_BYTE],
  ])("and %s replaces the same bytes as git", (...args) => {
    const { stderr } = expectSameAsGit(createRepository(), args, { stderr: true });
    expect(stderr).toContain("????????\t\n?????");
  });

  it("in a warning", () => {
    const repo = createRepository({ a: "" });
    repo.symlink(`${TITLE}/.gitignore`, "../a");
    const { stderr } = expectSameAsGit(repo, ["ls-files", "-o", "--exclude-standard"], { stderr: true });
    expect(stderr).toContain(`warning: unable to access '${SHOWN}/.gitignore'`);
  });

  // Git passes the last three on as they are.
  it.each([
    ["an unknown option", ["ls-files", `--${TITLE}`], 129],
    ["a missing directory", ["-C", TITLE, "ls-files"], 128],
    ["an unknown option before the command", [`--${TITLE}`], 129],
    ["an unknown command", [TITLE], 129],
    ["a path that is passed over", ["update-index", `.git/${TITLE}`], 0],
  ])("in the message about %s", (_, args, status) => {
    const result = createRepository().tsgit(args);
    expect(result).toMatchObject({ status, stderr: expect.stringContaining(SHOWN) });
    expect(result.stderr).not.toMatch(/[\x07\x1b]/);
  });
});

it("standard output keeps its control characters", () => {
  expect(expectSameAsGit(createRepository({ [TITLE]: "" }), ["ls-files", "-z"]).stdout).toBe(`${TITLE}\0`);
});
