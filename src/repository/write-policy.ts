import { chmodSync, fsync, fsyncSync, statSync } from "node:fs";
import { promisify } from "node:util";
import { type ByteString, osPath } from "../base/bytes.js";
import { Failure } from "../base/errors.js";
import { requireBoolean } from "../base/setting-values.js";
import type { Repository } from "./repository.js";

export type FileKind = "loose-object" | "pack" | "pack-metadata" | "index";

/** How new files are shared and flushed, as plain data that a worker thread can be given. */
export interface WritePolicy {
  /** Permission bits that are added to those the umask leaves, or with `isExact` replace them. */
  readonly sharing?: { readonly bits: number; readonly isExact: boolean };
  readonly flushed: readonly FileKind[];
}

const OBJECTS: readonly FileKind[] = ["loose-object", "pack"];
const FLUSHED_BY_DEFAULT: readonly FileKind[] = ["pack", "pack-metadata"];

/** The words of `core.fsync`, in terms of the files that tsgit writes. */
const COMPONENTS: Readonly<Record<string, readonly FileKind[]>> = {
  "loose-object": ["loose-object"],
  pack: ["pack"],
  "pack-metadata": ["pack-metadata"],
  "commit-graph": [],
  index: ["index"],
  objects: OBJECTS,
  reference: [],
  "derived-metadata": ["pack-metadata"],
  committed: OBJECTS,
  added: [...OBJECTS, "index"],
  all: [...OBJECTS, "pack-metadata", "index"],
};

function readSharing(value: ByteString | null | undefined): WritePolicy["sharing"] {
  const group = { bits: 0o660, isExact: false };
  if (value === undefined || value === "umask") return undefined;
  if (value === null || value === "group") return group;
  if (/^(?:all|world|everybody|0*2)$/.test(value)) return { bits: 0o664, isExact: false };
  if (!/^[0-7]+$/.test(value) || Number(value) < 2)
    return requireBoolean(value, "core.sharedrepository") ? group : undefined;
  const bits = Number.parseInt(value, 8);
  if ((bits & 0o600) === 0o600) return { bits: bits & 0o666, isExact: true };
  const problem = `problem with core.sharedRepository filemode value (0${bits.toString(8).padStart(3, "0")}).`;
  throw new Failure(
    "INVALID_CONFIG",
    `${problem}\nThe owner of files must always have read and write permissions.`,
  );
}

function readFlushed({ config, context }: Repository): FileKind[] {
  const words = (config.string("core.fsync") ?? "").split(/[,\s]+/).filter(Boolean);
  const kindsOf = (word: ByteString): FileKind[] => {
    const names = Object.keys(COMPONENTS).filter((name) => name.startsWith(word));
    if (names.length === 0) context.warn(`ignoring unknown core.fsync component '${word}'`);
    return names.flatMap((name) => COMPONENTS[name]);
  };
  const removed = words.filter((word) => word.startsWith("-")).flatMap((word) => kindsOf(word.slice(1)));
  const added = words.filter((word) => !word.startsWith("-") && word !== "none").flatMap(kindsOf);
  if (config.boolean("core.fsyncobjectfiles")) added.push("loose-object");
  return [
    ...(words.includes("none") ? [] : FLUSHED_BY_DEFAULT).filter((kind) => !removed.includes(kind)),
    ...added,
  ];
}

export function readWritePolicy(repository: Repository): WritePolicy {
  const { config, context } = repository;
  // Node has no call that only starts the write-out, so every method gets the full flush, which is the safest.
  const method = config.string("core.fsyncmethod") ?? "fsync";
  if (!["fsync", "writeout-only", "batch"].includes(method))
    context.warn(`ignoring unknown core.fsyncMethod value '${method}'`);
  return { sharing: readSharing(config.raw("core.sharedrepository")), flushed: readFlushed(repository) };
}

export function flushToDisk({ flushed }: WritePolicy, kind: FileKind, descriptor: number): void {
  if (flushed.includes(kind)) fsyncSync(descriptor);
}

/** For a file so large that the wait would hold up the event loop. */
export async function flushInBackground(
  { flushed }: WritePolicy,
  kind: FileKind,
  descriptor: number,
): Promise<void> {
  if (flushed.includes(kind)) await promisify(fsync)(descriptor);
}

/** `core.sharedRepository`, for a file or directory just created. */
export function applySharedPermissions({ sharing }: WritePolicy, path: ByteString): void {
  if (sharing === undefined) return;
  const stats = statSync(osPath(path));
  const bits = stats.mode & 0o200 ? sharing.bits : sharing.bits & ~0o222;
  let mode = (stats.mode & (sharing.isExact ? 0o7000 : 0o7777)) | bits;
  // Whoever may read a directory may enter it, and what is made in it keeps its group.
  if (stats.isDirectory()) mode |= ((mode & 0o444) >> 2) | (mode & 0o060 ? 0o2000 : 0);
  chmodSync(osPath(path), mode);
}
