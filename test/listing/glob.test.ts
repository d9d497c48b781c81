import { describe, expect, it } from "vitest";
import { createRepository, utf8 } from "../support/sandbox.js";
import { lacks } from "../support/tools.js";

function repositoryToGlob() {
  const repo = createRepository({ ".gitignore": "*.gen.ts\n/build\n" });
  repo.write("src/tracked.gen.ts", "1");
  repo.git("add", "-f", "src/tracked.gen.ts");
  repo.writeAll({
    "top.ts": "",
    "src/a.ts": "",
    "src/.hidden.ts": "",
    "src/\xff.ts": "",
    "src/b.js": "",
    "src/new.gen.ts": "",
    "build/c.ts": "",
    "nested/d.ts": "",
    ".git/e.ts": "",
  });
  repo.at("nested").git("init", "-q", "--template=");
  repo.symlink("linked", "src");
  return repo;
}

function staged(repo, args, options) {
  const { stdout, stderr } = repo.tsgit(["update-index", "--verbose", "--add", ...args], options);
  expect(stderr).toBe("");
  return stdout
    .replace(/^add '(.*)'$/gm, "$1")
    .split("\n")
    .slice(0, -1);
}

describe("update-index --glob", () => {
  it("stays out of .git, nested repositories, symlinked directories and ignored untracked files", () => {
    expect(staged(repositoryToGlob(), ["--glob", "**/*.ts"])).toEqual([
      "src/.hidden.ts",
      "src/a.ts",
      "src/tracked.gen.ts",
      "src/\xff.ts",
      "top.ts",
    ]);
  });

  it("takes several patterns, braces and exclusions, from the current directory", () => {
    expect(
      staged(repositoryToGlob(), ["--glob", "?.{ts,js}", "--glob=../*.ts", "--glob", "!a.*"], { cwd: "src" }),
    ).toEqual(["src/b.js", "src/\xff.ts", "top.ts"]);
  });

  it.each(["*.none", "linked/*.ts", "linked/a.ts", "nested/d.ts", ".git/*", "build/*"])(
    "says so when %s matches nothing that it may stage",
    (pattern) => {
      const repo = repositoryToGlob();
      const before = repo.read(".git/index");
      const result = repo.tsgit(["update-index", "--add", "top.ts", "--glob", pattern]);
      expect(result).toEqual({
        stdout: "",
        stderr: `fatal: --glob '${pattern}' did not match any files\n`,
        status: 128,
      });
      expect(repo.read(".git/index")).toBe(before);
    },
  );

  it.each([
    ["../*", "outside repository"],
    ["*a*a*a*a*a*b", "more than 4 '*'"],
    ["{1..99999}", "braces"],
  ])("refuses %s", (pattern, message) => {
    expect(repositoryToGlob().tsgit(["update-index", "--glob", pattern])).toMatchObject({
      status: 128,
      stderr: expect.stringContaining(message),
    });
  });
});

it.skipIf(lacks("cc"))("--glob and ls-files -o work on a file system that gives no file types", () => {
  const repo = createRepository();
  const names = ["d/plain", utf8("d/é"), "top"];
  for (const name of names) repo.write(name, "");
  repo.write(
    "../home/untyped.c",
    `#define _GNU_SOURCE
    #include <dirent.h>
    #include <dlfcn.h>
    int scandir64(const char *path, struct dirent64 ***list, int (*keep)(const struct dirent64 *),
                  int (*order)(const struct dirent64 **, const struct dirent64 **)) {
      int count = ((__typeof__(&scandir64))dlsym(RTLD_NEXT, "scandir64"))(path, list, keep, order);
      for (int at = 0; at < count; at++) (*list)[at]->d_type = DT_UNKNOWN;
      return count;
    }`,
  );
  repo.run(["cc", "-shared", "-fPIC", "-o", "untyped.so", "untyped.c", "-ldl"], { cwd: "../home" });
  const env = { LD_PRELOAD: `${repo.home}/untyped.so`, TSGIT_NATIVE: "0" };
  expect(repo.tsgit(["ls-files", "-oz"], { env })).toMatchObject({
    stdout: `${names.join("\0")}\0`,
    stderr: "",
  });
  repo.tsgitOutput(["update-index", "--add", "--glob", "**"], { env });
  expect(repo.git("ls-files", "-z")).toBe(`${names.join("\0")}\0`);
});
