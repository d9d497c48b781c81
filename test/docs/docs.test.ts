import * as fs from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { commandReference } from "../../scripts/manuals/reference.js";
import { loadAllCommands } from "../../src/commands/catalogue.js";
import { PROGRAM } from "../../src/commands/global-options.js";
import { createRepository, PROJECT, TSGIT } from "../support/sandbox.js";

const page = (name) => fs.readFileSync(join(PROJECT, name), "utf8");
const recipe = (title) =>
  new RegExp(`## ${title}[^]*?\`\`\`\\w+\n([^]*?)\`\`\``).exec(page("docs/recipes.md"))[1];

function repositoryWithTsgit() {
  const repo = createRepository({ "a.ts": "1\n", "b.txt": "1\n" });
  repo.write("../home/bin/tsgit", `#!/bin/sh\nexec ${TSGIT.join(" ")} "$@"\n`, { mode: 0o755 });
  repo.env.PATH = `${repo.home}/bin:${repo.env.PATH}`;
  return repo;
}

function withoutGit(repo) {
  repo.write("../home/no-git/git", "#!/bin/sh\necho git was run; exit 1\n", { mode: 0o755 });
  return { env: { PATH: `${repo.home}/no-git:${repo.env.PATH}` } };
}

describe("the recipe", () => {
  it("for a CI dirty check passes touched files, and fails staged, edited or new ones", () => {
    const repo = repositoryWithTsgit();
    const check = () => repo.run(["sh", "-c", recipe("CI dirty check")], withoutGit(repo));
    repo.edit("a.ts", "1\n");
    expect(check()).toEqual({ stdout: "", stderr: "", status: 0 });
    repo.write("new", "");
    expect(check()).toMatchObject({ stdout: "?? new\n", status: 1 });
    repo.git("add", "new");
    expect(check()).toMatchObject({ stdout: "A  new\n", status: 1 });
    repo.commitAll();
    repo.edit("a.ts", "2\n");
    expect(check()).toMatchObject({ stdout: " M a.ts\n", status: 1 });
  });

  it.each([[[]], [["-a"]]])(
    "for a pre-commit hook formats what git commit %j commits, and no more",
    (options) => {
      const repo = repositoryWithTsgit();
      repo.symlink("node_modules/tsgit", PROJECT);
      repo.write(".git/hooks/pre-commit", recipe("Pre-commit hook"), { mode: 0o755 });
      repo.writeAll({ "a.ts": "staged \n", "whole.ts": "whole \n" });
      repo.git("add", "a.ts", "whole.ts");
      repo.edit("a.ts", "staged \nunstaged \n");
      repo.git("commit", "-qm", "message", ...options);
      const [committed, onDisk] = options.length
        ? ["staged\nunstaged\n", "staged\nunstaged\n"]
        : ["staged\n", "staged \nunstaged \n"];
      expect([
        repo.git("show", "HEAD:a.ts", "HEAD:whole.ts"),
        repo.read("a.ts"),
        repo.read("whole.ts"),
      ]).toEqual([`${committed}whole\n`, onDisk, "whole\n"]);
    },
  );

  it("for cache keys builds only the packages that changed", () => {
    const repo = repositoryWithTsgit();
    repo.write(".gitignore", ".cache\n");
    for (const name of ["one", "two"])
      repo.write(`packages/${name}/build`, `#!/bin/sh\necho ${name}\n`, { mode: 0o755 });
    const build = () => repo.run(["sh", "-c", recipe("A cache key")], withoutGit(repo)).stdout;
    expect(build()).toBe("one\ntwo\n");
    repo.commitAll();
    expect(build()).toBe("");
    repo.write("packages/two/new", "");
    expect(build()).toBe("two\n");
  });

  it("for a restored cache makes the tree clean for git", () => {
    const repo = repositoryWithTsgit();
    repo.run(["cp", "-R", ".", "../restored"]);
    expect(repo.at("../restored").git("diff-files")).not.toBe("");
    expect(repo.run(["sh", "-c", recipe("Restored cache")], { cwd: "../restored" }).status).toBe(0);
    expect(repo.at("../restored").git("diff-files")).toBe("");
  });

  it("for Node stages the edited TypeScript files", () => {
    const repo = repositoryWithTsgit();
    repo.symlink("node_modules/tsgit", PROJECT);
    repo.write("stage.mjs", recipe("Stage what"));
    for (const name of ["a.ts", "b.txt"]) repo.edit(name, "2\n");
    expect(repo.run([process.execPath, "stage.mjs"]).stderr).toBe("");
    expect(repo.git("diff", "--cached", "--name-only")).toBe("a.ts\n");
  });
});

it("the command reference is what `npm run docs` makes", async () => {
  const commands = (await loadAllCommands()).map(({ description }) => description);
  expect(page("docs/commands.md")).toBe(commandReference([PROGRAM, ...commands]));
});

it("every link between the pages leads somewhere", () => {
  const pages = ["README.md", ...fs.readdirSync(join(PROJECT, "docs")).map((name) => `docs/${name}`)];
  const links = pages.flatMap((name) =>
    Array.from(page(name).matchAll(/\]\(([\w./-]+)(?:#[\w-]+)?\)/g), ([, link]) =>
      join(PROJECT, name, "..", link),
    ),
  );
  expect([links.length > 10, links.filter((link) => !fs.existsSync(link))]).toEqual([true, []]);
});
