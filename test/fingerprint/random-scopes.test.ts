import * as fs from "node:fs";
import { expect, it } from "vitest";
import { randomRepository } from "../support/random-repository.js";
import { IS_FULL, IS_LONG, SEED } from "../support/tools.js";

const EXCLUDED = ["*.o", "a", "/b", "e/", "d/e", "out/*", "!y.o", "**/deep", "d/**", "!d/a", "*.txt", "sub/"];
/** With a slash, so that they are sought in ignored folders too, as git would. */
const INCLUDED = [
  "**/*.o",
  "/out/",
  "out/deep/*",
  "!x.o",
  "*/b",
  "**/e",
  "/*.txt",
  "out/**",
  "!deep/",
  "d/**/a",
];

/** What git stages for a directory, in an index of its own. */
function stagedByGit(repo, directory, { tracked, include, exclude }) {
  const env = { GIT_INDEX_FILE: `${repo.home}/index` };
  const git = (args, input) => {
    const { stdout, stderr, status } = repo.tryGit(args, { env, input });
    expect(status, stderr).toBe(0);
    return stdout;
  };
  // A pattern with a slash starts at the top for git, so the directory goes ahead of it.
  const matching = (kind, patterns) => {
    const anchored = patterns.map((pattern) =>
      pattern.replace(/^(!?)(.*)/, (_, sign, body) =>
        /\/./.test(body)
          ? `-x${sign}/${directory}${body.replace(/^\//, "")}`
          : `-x${sign}/${directory}**/${body}`,
      ),
    );
    return patterns.length > 0 ? git(["ls-files", "-zi", kind, ...anchored]) : "";
  };
  fs.copyFileSync(repo.path(".git/index"), env.GIT_INDEX_FILE);
  git(["add", tracked ? "-u" : "-A"]);
  git(
    ["update-index", "--add", "--replace", "-z", "--stdin"],
    matching("-o", include).replaceAll("/\0", "\0"),
  );
  git(["update-index", "--force-remove", "-z", "--stdin"], matching("-c", exclude));
  const files = git(["ls-files", "-z", "--format=%(objectmode) %(objectname)%x09%(path)", directory || "."]);
  const key = files
    ? git(["write-tree", `--prefix=${directory}`])
    : git(["hash-object", "-ttree", "/dev/null"]);
  return { key: key.trim(), files };
}

it.each(Array.from({ length: IS_LONG ? 400 : IS_FULL ? 30 : 6 }, (_, rank) => SEED * 1000 + rank))(
  "keys with patterns are git's trees in random repository %i",
  (seed) => {
    const { repo, random } = randomRepository(seed, { flags: false, dirt: false });
    const some = (patterns) => Array.from({ length: random.below(4) }, () => random.pick(patterns));
    const scope = {
      tracked: random.below(4) === 0,
      include: ["/none", ...some(INCLUDED)],
      exclude: some(EXCLUDED),
    };
    const args = [
      "fingerprint",
      ...(scope.tracked ? ["--tracked"] : []),
      ...["include", "exclude"].flatMap((kind) => scope[kind].map((pattern) => `--${kind}=${pattern}`)),
    ];
    const [top, inner] = ["", "d/"].map((directory) => stagedByGit(repo, directory, scope));
    expect(repo.tsgit([...args, "--files", "-z"]).stdout, String(args)).toBe(top.files);
    expect(repo.tsgit([...args, "--files", "-z", "d"]).stdout, String(args)).toBe(inner.files);
    expect(repo.tsgit([...args, ".", "d"]).stdout, String(args)).toBe(`${top.key}\t.\n${inner.key}\td\n`);
  },
);
