import * as fs from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { build } from "esbuild";
import { describe, expect, it } from "vitest";
import { expectExercised, hostProject, LACKS_TOOLS, repositoryToExercise, TOOLS } from "./fixtures.js";

const project = hostProject();
const entry = join(project, "application.mjs");
const tool = createRequire(join(TOOLS, "index.js"));
const ADDON = `${process.platform}-${process.arch}/tsgit.node`;

const esbuild = (format, options) => async (outfile) => {
  const settings = { entryPoints: [entry], outfile, bundle: true, platform: "node", format, ...options };
  expect((await build(settings)).warnings).toEqual([]);
};

async function webpack(file) {
  const output = { path: dirname(file), filename: "index.cjs" };
  const settings = { entry, output, target: "node", mode: "production", optimization: { minimize: false } };
  const { errors, warnings } = (await promisify(tool("webpack"))(settings)).compilation;
  expect([...errors, ...warnings]).toEqual([]);
}

async function rollup(file) {
  const plugins = [tool("@rollup/plugin-node-resolve").nodeResolve(), tool("@rollup/plugin-commonjs")()];
  const onwarn = ({ message }) => expect.unreachable(message);
  await (await tool("rollup").rollup({ input: entry, plugins, onwarn })).write({ file, format: "es" });
}

async function ncc(file) {
  const { code, assets } = await tool("@vercel/ncc")(entry, { cache: false, quiet: true });
  expect(Object.keys(assets).filter((name) => name !== "package.json")).toEqual([]);
  fs.writeFileSync(file, code);
}

/** The bundle lies where tsgit's own would, in a stranger's package whose files have the names of tsgit's. */
async function bundleAmongStrangers(repo, extension, bundler) {
  const marker = JSON.stringify(join(repo.home, "stranger-ran"));
  repo.write("../home/app/package.json", '{ "name": "stranger" }');
  repo.write("../home/app/dist/bundle/worker.cjs", `require("fs").writeFileSync(${marker}, "");`);
  // If this is loaded, the scan says so.
  fs.cpSync(join(project, "node_modules/tsgit/prebuilds"), join(repo.home, "app/prebuilds"), {
    recursive: true,
  });
  const file = join(repo.home, `app/dist/bundle/index.${extension}`);
  await bundler(file);
  return (args, env) => {
    const { stdout, stderr } = repo.run([process.execPath, file, ...args], { env });
    expect([stderr, repo.exists("../home/stranger-ran")]).toEqual(["", false]);
    return JSON.parse(stdout);
  };
}

describe.each([
  ["esbuild, as CommonJS", "cjs", esbuild("cjs"), false],
  ["esbuild, as a minified ES module", "mjs", esbuild("esm", { minify: true }), false],
  ["esbuild, from the CommonJS build", "cjs", esbuild("cjs", { conditions: [] }), false],
  ["webpack", "cjs", webpack, LACKS_TOOLS],
  ["rollup", "mjs", rollup, LACKS_TOOLS],
  ["ncc", "mjs", ncc, LACKS_TOOLS],
])("a bundle by %s", (_, extension, bundler, isSkipped) => {
  it.skipIf(isSkipped)(
    "works alone, with its own workers, and uses the addon only when shown it",
    async () => {
      const [repo, second] = [repositoryToExercise(), repositoryToExercise()];
      const run = await bundleAmongStrangers(repo, extension, bundler);
      expectExercised(repo, run([repo.root], { NEEDS_WORKER: "1" }), {
        scan: "typescript",
        hasOneClass: true,
      });
      expectExercised(second, run([second.root, "../home/app/prebuilds"]), {
        scan: "native",
        hasOneClass: true,
      });
    },
  );
});

it("addonDirectory may lack this machine's addon, but must exist and hold no other file by that name", async () => {
  const repo = repositoryToExercise();
  const run = await bundleAmongStrangers(repo, "cjs", esbuild("cjs"));
  const addon = `../home/app/prebuilds/${ADDON}`;
  repo.write(addon, repo.read(addon).replace(/(?<=tsgit-addon-)\w{8}/, "00000000"));
  expect(run([repo.root, "../home/app/prebuilds"])).toEqual({
    code: "INVALID_ARGUMENT",
    message: expect.stringContaining("is not the addon of this release"),
  });
  expect(run([repo.root, "nowhere"])).toMatchObject({ code: "IO_ERROR" });
  expect(run([repo.root, "../home"])).toMatchObject({ scan: "typescript", changedAfterwards: [] });
});

it("unbundled, import and require share one class, and nothing global changes", () => {
  const repo = repositoryToExercise();
  const state = `JSON.stringify([
    Reflect.ownKeys(globalThis).map(String), v8.cachedDataVersionTag(), process.env, process.cwd(),
    process.eventNames().map((name) => [String(name), process.listenerCount(name)]), Error.stackTraceLimit,
  ])`;
  // V8's flags are part of that version tag.
  const program = `const v8 = require("v8"), before = ${state}, required = require("tsgit");
    import("tsgit").then(async (imported) => {
      const outcome = await require("./exercise.cjs")(imported, process.argv[2]);
      const hasOneClass = imported.TsgitError === required.TsgitError;
      require("assert").equal(${state}, before);
      console.log(JSON.stringify({ ...outcome, hasOneClass }));
    });`;
  fs.writeFileSync(join(project, "plain.cjs"), program);
  const { stdout, stderr } = repo.run([process.execPath, join(project, "plain.cjs"), repo.root]);
  expect(stderr).toBe("");
  expectExercised(repo, JSON.parse(stdout), { scan: "native", hasOneClass: true });
  const reachesV8 = (file) =>
    fs.readFileSync(join(project, "node_modules/tsgit/dist/bundle", file)).includes("node:v8");
  expect(["index.cjs", "for-bundlers.mjs"].filter(reachesV8)).toEqual([]);
});
