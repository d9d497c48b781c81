import { type ByteString, isAscii } from "../base/bytes.js";
import { Failure } from "../base/errors.js";
import { parseObjectId } from "../base/hash.js";
import { fingerprintedFiles, fingerprintsOf } from "../fingerprint/fingerprint.js";
import type { OnGone } from "../fingerprint/scope.js";
import { resolveUserDirectory, resolveUserPath } from "../paths/user-path.js";
import { pathspecFor } from "../workspace/selection.js";
import type { Workspace } from "../workspace/workspace.js";
import { type Call, named } from "./boundary.js";
import { aBoolean, aPath, aSignal, aText, listOf, readOptions, SCOPE, somePaths } from "./read-arguments.js";
import type {
  Abortable,
  FileHash,
  Fingerprint,
  FingerprintOptions,
  HashFilesOptions,
  PathInput,
} from "./types.js";

/* The calls that name or read content. */

const COVERED_FILES = { tracked: aBoolean, include: listOf(aText), exclude: listOf(aText) };

export function fingerprint(given?: FingerprintOptions): Call<Fingerprint[]> {
  const {
    signal,
    directories = ["."],
    ...scope
  } = readOptions(given, { directories: somePaths, ...COVERED_FILES, signal: aSignal });
  const run = async (workspace: Workspace, onGone?: OnGone): Promise<Fingerprint[]> => {
    const resolved = directories.map((path) => resolveUserDirectory(path, workspace.repository));
    const oids = resolved.length > 0 ? await fingerprintsOf(workspace, resolved, { ...scope, onGone }) : [];
    return oids.map((oid, rank) => ({ ...named(resolved[rank] || "."), oid }));
  };
  return { signal, run };
}

export function hashFiles(given?: HashFilesOptions): Call<FileHash[]> {
  const { signal, pathspecs = [], ...scope } = readOptions(given, { ...SCOPE, ...COVERED_FILES });
  const run = async (workspace: Workspace): Promise<FileHash[]> => {
    const files = await fingerprintedFiles(workspace, pathspecFor(workspace, pathspecs, "everything"), scope);
    return files.map((file) => (isAscii(file.path) ? file : { ...file, ...named(file.path) }));
  };
  return { signal, run };
}

function fileNamed(given: ByteString, { repository }: Workspace): ByteString {
  const path = resolveUserPath(given, repository);
  if (path === "" || path.endsWith("/"))
    throw new Failure("INVALID_PATH", `Invalid path '${given}'`, { path: given });
  return path;
}

export function readBlob(oid: string, given?: Abortable & { path?: PathInput }): Call<Uint8Array> {
  const name = aText(oid, "the object name");
  const { signal, path } = readOptions(given, { path: aPath, signal: aSignal });
  const run = async (workspace: Workspace): Promise<Uint8Array> => {
    const { objects } = workspace;
    const parsed = parseObjectId(objects.hash, name);
    if (parsed === undefined) throw new Failure("INVALID_ARGUMENT", `'${name}' is not a full object name`);
    const bytes = objects.readBlob(parsed);
    if (path === undefined) return bytes;
    return workspace.converter.checkoutForm(
      fileNamed(path, workspace),
      { oid: parsed, bytes },
      { strict: true },
    );
  };
  return { signal, run };
}
