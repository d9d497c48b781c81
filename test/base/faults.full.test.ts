import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { describeCause, Failure, ioFailure, isSystemFault } from "../../src/base/errors.js";
import { createRepository, PROJECT } from "../support/sandbox.js";

const errno = (code) => Object.assign(new Error(code), { code, syscall: "open" });

it("only an error about the path, or a failure without a cause, allows a conclusion", () => {
  const outOfRange = Object.assign(new RangeError("too far"), { code: "ERR_OUT_OF_RANGE" });
  for (const error of [errno("EIO"), errno("EMFILE"), new TypeError("a bug"), outOfRange, "text"])
    expect([error, ioFailure("unable to read", "a", error)].map(isSystemFault)).toEqual([true, true]);
  for (const error of [errno("ENOENT"), errno("EACCES"), new Failure("FILE_CHANGED", "changed")])
    expect([error, ioFailure("unable to read", "a", error)].map(isSystemFault)).toEqual([false, false]);
});

it("an errno is known by its code alone, which is all that Deno gives of some", () => {
  const bare = (code) => Object.assign(new Error("os error"), { code });
  expect(isSystemFault(bare("ENAMETOOLONG"))).toBe(false);
  expect(describeCause(bare("ENOSPC"))).toBe("No space left on device");
});

/** Every file here changes some answer, if it is taken for missing. */
function repositoryOfManyKinds() {
  const repo = createRepository({
    edited: "1",
    touched: "1",
    "folder/kept": "1",
    "folder/.gitignore": "*.o\n",
  });
  repo.git("repack", "-adq");
  repo.git("pack-refs", "--all");
  repo.write("folder/.gitattributes", "*.crlf text\n");
  repo.symlink("link", "edited");
  for (const name of ["module", "stranger"]) {
    repo.git("init", "-q", "--template=", name);
    repo.write(`${name}/inner`, "1");
    repo.at(name).commitAll();
    if (name === "module") repo.commitAll();
  }
  repo.writeAll({
    "folder/new.crlf": "a\r\n",
    "folder/built.o": "",
    "new/deep/file": "",
    "module/untracked": "",
    excluded: "",
    ".git/info/exclude": "excluded\n",
  });
  repo.edit("edited", "2");
  repo.edit("touched", "1");
  repo.write(".git/hooks/post-index-change", "#!/bin/sh\necho ran >.git/hook-ran\n", { mode: 0o755 });
  return repo;
}

describe.each([
  ["bug", "0"],
  ["EIO", "1"],
])("whichever read fails with %s (TSGIT_NATIVE=%s)", (kind, native) => {
  it.each(["status", "lsFiles", "diffIndex", "fingerprint", "updateIndex", "watch"])(
    "%s fails or gives the right answer",
    (call) => {
      const program = [join(PROJECT, "test/base/inject-faults.cjs"), join(PROJECT, "dist/bundle/index.cjs")];
      const { stdout, stderr } = repositoryOfManyKinds().run([process.execPath, ...program, call, kind], {
        env: { TSGIT_NATIVE: native },
      });
      expect(stderr).toBe("");
      const { right, failed, wrong } = JSON.parse(stdout);
      expect(right[0]).not.toEqual([]);
      expect(wrong).toEqual({});
      expect(failed.length).toBeGreaterThan(10);
    },
  );
});
