import type { ByteString } from "../base/bytes.js";
import { bufferContent, contentBytes } from "../base/content.js";
import { Failure } from "../base/errors.js";
import { parseObjectId } from "../base/hash.js";
import { entryModeFor, isSymlink, MODE_FILE } from "../base/modes.js";
import { OUR_STAGE } from "../index-format/entry.js";
import { resolveUserDirectory, resolveUserPath } from "../paths/user-path.js";
import { putContent, putEntry } from "../staging/put-entry.js";
import { refresh } from "../staging/refresh.js";
import { resetPaths } from "../staging/reset-paths.js";
import type { Transaction } from "../staging/transaction.js";
import { type PathOptions, updatePaths } from "../staging/update-paths.js";
import { named, withPublicErrors } from "./boundary.js";
import {
  aBoolean,
  aNumber,
  aPath,
  aText,
  misuse,
  readOptions,
  someContent,
  somePaths,
} from "./read-arguments.js";
import type { IndexTransaction } from "./types.js";

type Step<T> = () => Promise<T>;

/** Runs steps one after another, however they are called. Once one has failed, the rest fail with it. */
export class Steps {
  private last: Promise<unknown> = Promise.resolve();
  private isClosed = false;

  constructor(private readonly transaction: Transaction) {}

  /** `prepare` reads the step's arguments at once. */
  add<T>(prepare: () => Step<T>): Promise<T> {
    if (this.isClosed) return withPublicErrors(() => Promise.reject(misuse("this transaction has ended")));
    let step: Step<T>;
    try {
      step = prepare();
    } catch (error) {
      step = () => Promise.reject(error);
    }
    const result = this.last.then(async () => {
      const { pacer } = this.transaction.workspace.context;
      if (pacer.due()) await pacer.pause();
      this.transaction.forgetWorkTree();
      return step();
    });
    this.last = result;
    const published = withPublicErrors(() => result);
    // `close` reports the failure of a step that the caller does not wait for.
    published.catch(() => {});
    return published;
  }

  close(): Promise<unknown> {
    this.isClosed = true;
    return this.last;
  }
}

function refuseIgnored(action: string, path: ByteString): void {
  if (action === "ignore") throw new Failure("INVALID_PATH", `Invalid path '${path}'`, { path });
}

function updating(transaction: Transaction, given: unknown, ...passes: PathOptions[]): Step<void> {
  const paths = somePaths(given === undefined ? [] : given, "the paths");
  return async () => {
    const resolved = paths.map((path) => resolveUserPath(path, transaction.workspace.repository));
    for (const options of passes) await updatePaths(transaction, resolved, options, refuseIgnored);
  };
}

/** Like `putContent`, for bytes that are as a file at the path would have them. A link's text is never converted. */
const putConverted: typeof putContent = async (transaction, entry, bytes) => {
  const { workspace, editor } = transaction;
  const { path, stage } = entry;
  await transaction.openSparseDirectories([path]);
  const mode = entry.mode ?? (editor.get(path, stage) ?? editor.get(path, OUR_STAGE))?.mode ?? MODE_FILE;
  const { converter, context } = workspace;
  const conversion = isSymlink(mode) || !transaction.isValidPath(path) ? undefined : converter.plan(path);
  if (conversion === undefined) return putContent(transaction, entry, bytes);
  return converter.convert(
    path,
    conversion,
    bufferContent(bytes),
    { storing: true, strict: true },
    async (blob) => putContent(transaction, entry, await contentBytes(blob, path, context.pacer)),
  );
};

function putting(transaction: Transaction, given: unknown): Step<void> {
  const { repository } = transaction.workspace;
  const {
    path,
    mode,
    stage = 0,
    content,
    filters,
    ...entry
  } = readOptions(given, {
    path: aPath,
    mode: aNumber,
    oid: aText,
    content: someContent,
    filters: aBoolean,
    stage: aNumber,
  });
  if (path === undefined) throw misuse("an entry needs a path");
  if (content !== undefined && entry.oid !== undefined)
    throw misuse("an entry takes 'oid' or 'content', not both");
  if (content === undefined && filters !== undefined) throw misuse("'filters' needs 'content'");
  const invalid = (): never => {
    throw new Failure("INVALID_ARGUMENT", `invalid entry: mode ${mode}, object ${entry.oid}, stage ${stage}`);
  };
  if (![0, 1, 2, 3].includes(stage) || (mode !== undefined && entryModeFor(mode) !== mode)) invalid();
  const located = (): ByteString => resolveUserPath(path, repository);
  if (content !== undefined) {
    const put = filters ? putConverted : putContent;
    return () => put(transaction, { path: located(), mode, stage }, content);
  }
  const fields = {
    mode: mode ?? invalid(),
    oid: parseObjectId(repository.hash, entry.oid ?? "") ?? invalid(),
    stage,
  };
  return () => putEntry(transaction, { path: located(), ...fields }, { add: true });
}

export function handleOf(transaction: Transaction, steps: Steps): IndexTransaction {
  return {
    update: (paths, options) =>
      steps.add(() =>
        updating(
          transaction,
          paths,
          readOptions(options, { add: aBoolean, remove: aBoolean, replace: aBoolean, executable: aBoolean }),
        ),
      ),
    remove: (paths) => steps.add(() => updating(transaction, paths, { forceRemove: true })),
    put: (entry) => steps.add(() => putting(transaction, entry)),
    reset: (given) =>
      steps.add(() => {
        const paths = somePaths(given, "the paths");
        return () =>
          resetPaths(
            transaction,
            paths.map((path) => resolveUserDirectory(path, transaction.workspace.repository)),
          );
      }),
    setFlags: (paths, given) =>
      steps.add(() => {
        const flags = readOptions(given ?? null, { assumeUnchanged: aBoolean, skipWorktree: aBoolean });
        return updating(
          transaction,
          paths,
          ...Object.entries(flags).map(([name, value]) => ({ [name]: value })),
        );
      }),
    refresh: (given) =>
      steps.add(() => {
        const options = readOptions(given, { really: aBoolean });
        return async () =>
          (await refresh(transaction, options)).map(({ path, needs }) => ({ ...named(path), needs }));
      }),
  };
}
