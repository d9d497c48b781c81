import { expect, onTestFinished } from "vitest";
import { fromBuffer } from "../../src/base/bytes.js";
import { Failure } from "../../src/base/errors.js";
import { digest, SHA1 } from "../../src/base/hash.js";
import { Pacer } from "../../src/base/pacer.js";
import { ObjectStore } from "../../src/objects/object-store.js";
import { findRepository } from "../../src/repository/discovery.js";
import { Attributes } from "../../src/worktree/attributes.js";
import { Converter } from "../../src/worktree/conversion/converter.js";
import { Job } from "../../src/worktree/conversion/job.js";
import { contextFor } from "./context.js";
import { bytes, createRepository } from "./sandbox.js";

/** A repository with a `.gitattributes` file and some config. */
export function repositoryWith(attributes, config = {}) {
  const sandbox = createRepository();
  sandbox.write(".gitattributes", attributes);
  for (const [key, value] of Object.entries(config)) sandbox.git("config", key, value);
  return sandbox;
}

/** The sandbox's attributes and converter. `messages` collects warnings as the command would print them. */
export function openConversion(sandbox, { env, signal } = {}) {
  const messages = [];
  const repository = findRepository({
    ...contextFor(sandbox, { env }),
    warn: (message, level = "warning") => messages.push(`${level}: ${message}\n`),
    pacer: new Pacer(signal),
  });
  const tracked = new Set(sandbox.git("ls-files", "-z").split("\0"));
  const indexed = (path) =>
    tracked.has(path) ? bytes(sandbox.git("cat-file", "blob", `:${path}`)) : undefined;
  const attributes = new Attributes(repository, indexed, () => new ObjectStore(repository));
  const converter = new Converter(repository, attributes, indexed);
  onTestFinished(() => converter.close());

  /** `content` is a byte string or a `Content`. */
  async function convert(path, content, { storing = true, consume = textOf } = {}) {
    const source = typeof content === "string" ? inChunks(content, Number.POSITIVE_INFINITY) : content;
    const conversion = converter.plan(path);
    return conversion ? converter.convert(path, conversion, source, { storing }, consume) : consume(source);
  }
  return { attributes, converter, convert, messages, context: repository.context };
}

/** Content that reuses one buffer for all its chunks, as a file's does. */
export function inChunks(text, chunkSize) {
  const space = Buffer.alloc(Math.min(chunkSize, text.length));
  function* chunks() {
    for (let at = 0; at < text.length; at += space.length) {
      yield space.subarray(0, space.write(text.slice(at, at + space.length), "latin1"));
    }
  }
  return { size: text.length, chunks };
}

export function textOf(content) {
  const text = Array.from(content.chunks(), fromBuffer).join("");
  expect(text.length, "the announced size").toBe(content.size);
  return text;
}

/** Converts the files as `git hash-object` does, with `-w` if `storing`, and expects its blobs and messages. */
export async function expectSameBlobs(sandbox, files, { storing = true, stderr = true } = {}) {
  sandbox.writeAll(files);
  const { convert, converter, messages, context } = openConversion(sandbox);
  const actual = { stdout: "", status: 0 };
  try {
    for (const [path, content] of Object.entries(files)) {
      const blob = await convert(path, content, { storing });
      actual.stdout += `${digest(SHA1, bytes(`blob ${blob.length}\0${blob}`)).toString("hex")}\n`;
    }
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    context.warn(error.summary, "fatal");
    actual.status = 128;
  }
  await converter.close();
  const expected = sandbox.tryGit(["hash-object", ...(storing ? ["-w"] : []), "--", ...Object.keys(files)]);
  expect({ ...actual, stderr: stderr ? messages.join("") : expected.stderr }).toEqual(expected);
  return actual;
}

/** Runs the steps on content that is small but arrives in chunks, which the converter would first join. */
async function convertInChunks({ converter, context }, path, text, chunkSize) {
  const job = new Job(context, path, true);
  let content = inChunks(text, chunkSize);
  for (const step of converter.plan(path).steps) content = await step.apply(content, job);
  return textOf(content);
}

/** Every string of up to `length` pieces, each under a file name of its own. */
export function allCombinations(pieces, length) {
  let texts = [""];
  for (let round = 0; round < length; round++) {
    texts = ["", ...texts.flatMap((text) => pieces.map((piece) => text + piece))];
  }
  return Object.fromEntries(texts.map((text, index) => [`f${index}`, text]));
}

/** The result must not depend on where chunks end. */
export async function expectSameInChunks(sandbox, files) {
  const opened = openConversion(sandbox);
  for (const [path, text] of Object.entries(files)) {
    const whole = await opened.convert(path, text);
    for (const size of [1, 2, 3]) expect(await convertInChunks(opened, path, text, size)).toBe(whole);
  }
}
