import { type ByteString, toBuffer } from "../base/bytes.js";
import type { Context, Environment } from "../base/context.js";
import { realPathIfExists } from "../base/files.js";
import { digest } from "../base/hash.js";
import { Config } from "./config/config.js";
import { RefStore } from "./refs/store.js";
import type { Repository } from "./repository.js";

/* What a repository inside a work tree takes over from the outer one, and how a live view remembers the rest. */

/** These speak of the outer repository alone. */
const OUTER_VARIABLES = [
  "GIT_DIR",
  "GIT_WORK_TREE",
  "GIT_IMPLICIT_WORK_TREE",
  "GIT_COMMON_DIR",
  "GIT_INDEX_FILE",
  "GIT_OBJECT_DIRECTORY",
  "GIT_ALTERNATE_OBJECT_DIRECTORIES",
  "GIT_REFERENCE_BACKEND",
  "GIT_REPLACE_REF_BASE",
  "GIT_GRAFT_FILE",
  "GIT_SHALLOW_FILE",
];

/* Each is worked out once for all the submodules of an operation. */
const innerEnvironments = new WeakMap<Environment, Environment>();
const inheritedInputs = new WeakMap<Repository, string>();

export function innerContext({ context }: Repository, workTree: ByteString): Context {
  const env =
    innerEnvironments.get(context.env) ??
    Object.fromEntries(Object.entries(context.env).filter(([name]) => !OUTER_VARIABLES.includes(name)));
  innerEnvironments.set(context.env, env);
  return { ...context, cwd: workTree, env };
}

/** A hash of all that an inner repository's config rests on, beside the files that reading it uses. */
function inputsFrom(outer: Repository): string {
  let inputs = inheritedInputs.get(outer);
  if (inputs === undefined) {
    const { HOME, PATH, PWD } = outer.context.env;
    // A `gitdir:` condition heeds PWD only if that leads to the repository in question.
    const isElsewhere = PWD && (realPathIfExists(`${PWD}/.git`) ?? outer.gitDir) !== outer.gitDir;
    const all = toBuffer(JSON.stringify([outer.outerConfig, HOME, PATH, isElsewhere && PWD]));
    inputs = digest(outer.hash, all).toString("hex");
    inheritedInputs.set(outer, inputs);
  }
  return inputs;
}

/** What `open` gives, for which a live view reads no file again until one has changed. The same goes for its refs. */
export function rememberedInside(
  outer: Repository,
  workTree: ByteString,
  open: () => Repository | undefined,
): Repository | undefined {
  const { remember } = outer.context;
  if (remember === undefined) return open();
  const data = remember(`${workTree}\0${inputsFrom(outer)}`, () => {
    const repository = open();
    if (repository === undefined) return undefined;
    const { context: _, outerConfig: __, config, refs, ...places } = repository;
    return { places, entries: config.entries, files: config.files, refFormat: refs.format };
  });
  if (data === undefined) return undefined;
  const { places, entries, files, refFormat } = data;
  const context = innerContext(outer, workTree);
  return {
    ...places,
    context,
    outerConfig: outer.outerConfig,
    config: new Config(entries, context.env, places.baseDirectory, files),
    refs: new RefStore(places, refFormat, remember),
  };
}
