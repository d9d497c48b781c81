import { expect, it } from "vitest";
import { start, until } from "../support/running.js";
import { createRepository } from "../support/sandbox.js";
import { recipe, withRecipes } from "./recipes.js";

it("the watching recipe builds what moved, and outlives failures, outputs and a package that goes", async () => {
  const repo = createRepository({ ".gitignore": "dist\n.env\n", "packages/README.md": "" });
  const script = '#!/bin/sh\nmkdir -p dist; echo $$ >dist/out; [ "$(cat source)" != broken ] || exit 1\n';
  repo.write("packages/a/build", script, { mode: 0o755 });
  repo.write("packages/b c/build", `${script}cp source copy\n`, { mode: 0o755 });
  repo.writeAll({ "packages/a/source": "1", "packages/b c/source": "1", "packages/b c/copy": "1" });
  repo.commitAll();
  withRecipes(repo);
  repo.write("../home/rebuild.mjs", recipe("Rebuild a package"));
  const { output } = start(repo, [`${repo.home}/rebuild.mjs`], {
    program: [process.execPath],
    env: { PATH: `${repo.home}/bin:${repo.env.PATH}` },
  });
  let wanted = "";
  for (const [change, lines] of [
    [() => {}, ["a built", "b c built"]],
    [() => repo.write("packages/b c/notes.md", "") ?? repo.edit("packages/a/source", "broken"), ["a failed"]],
    [() => repo.edit("packages/b c/source", "2"), ["b c built", "b c built"]],
    [() => repo.edit("packages/a/source", "1"), ["a built"]],
    [() => repo.remove("packages/b c") ?? repo.write("packages/a/.env", "1"), ["a built"]],
  ]) {
    change();
    wanted += lines.map((line) => `packages/${line}\n`).join("");
    await until(() => output.stdout.length >= wanted.length || output.stderr);
    expect(output).toEqual({ stdout: wanted, stderr: "" });
  }
});
