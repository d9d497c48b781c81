import * as fs from "node:fs";
import { join } from "node:path";
import { PROJECT, TSGIT } from "../support/sandbox.js";

const PAGE = fs.readFileSync(join(PROJECT, "docs/recipes.md"), "utf8");

/** The first block of code under the heading that starts with `title`. */
export const recipe = (title) => new RegExp(`## ${title}[^]*?\`\`\`\\w+\n([^]*?)\`\`\``).exec(PAGE)[1];

/** Installs tsgit and the recipes beside the repository. They run with a `git` that only fails. */
export function withRecipes(repo, { formatter } = {}) {
  const home = repo.at(".");
  home.root = repo.home;
  const hook = recipe("Pre-commit hook");
  if (!home.exists("../node_modules")) home.symlink("../node_modules/tsgit", PROJECT);
  home.write("bin/tsgit", `#!/bin/sh\nexec ${TSGIT.join(" ")} "$@"\n`, { mode: 0o755 });
  home.write("bin/git", "#!/bin/sh\necho git was run; exit 1\n", { mode: 0o755 });
  home.write("hooks/pre-commit", formatter ? hook.replace(/(?<=^const format = ).*/m, formatter) : hook, {
    mode: 0o755,
  });
  home.write("stage.mjs", recipe("Stage what"));
  // Git LFS runs git itself.
  const env = (options) => ({
    PATH: options?.allowsGit ? `${repo.env.PATH}:${repo.home}/bin` : `${repo.home}/bin:${repo.env.PATH}`,
  });
  const run = (argv, options) => repo.run(argv, { ...options, env: { ...options?.env, ...env(options) } });
  const shell = (title) => (options) => run(["sh", "-c", recipe(title)], options);
  return {
    check: shell("CI dirty check"),
    touched: shell("The packages that"),
    build: shell("A cache key"),
    refresh: shell("Restored cache"),
    stage: (options) => run([process.execPath, `${repo.home}/stage.mjs`], options),
    hook: () => run([`${repo.home}/hooks/pre-commit`]),
    commit: (args = [], options = {}) =>
      repo.tryGit(["-c", `core.hooksPath=${repo.home}/hooks`, "commit", "-qm", "message", ...args], options),
  };
}

export const QUIET_SUCCESS = { stdout: "", stderr: "", status: 0 };
