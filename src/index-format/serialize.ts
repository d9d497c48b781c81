import { toBuffer } from "../base/bytes.js";
import { digest, type HashAlgorithm } from "../base/hash.js";
import type { Native } from "../base/native.js";
import { uint32Bytes } from "./byte-writer.js";
import type { EntryTable } from "./entry-table.js";
import { hasExtendedFlags } from "./find-entries.js";
import { SIGNATURE } from "./parse.js";
import { compressPaths } from "./path-compression.js";

/** Encoded extensions by signature, in the order to write them. */
export type ExtensionData = Readonly<Record<string, Buffer | undefined>>;

export interface IndexLayout {
  /** 4 stays 4. Otherwise the entries decide between 2 and 3. */
  readonly version: number;
  readonly hash: HashAlgorithm;
  readonly skipHash: boolean;
  readonly native?: Native;
}

/** The file as pieces to write one after another; the last is the checksum. */
export function serializeIndex(
  entries: EntryTable,
  extensions: ExtensionData,
  layout: IndexLayout,
): Buffer[] {
  const { bytes, offsets, count } = entries;
  const version = layout.version === 4 ? 4 : hasExtendedFlags(entries, layout.native) ? 3 : 2;
  const pieces = [
    Buffer.concat([toBuffer(SIGNATURE), uint32Bytes(version), uint32Bytes(count)]),
    version === 4 ? compressPaths(entries) : bytes.subarray(offsets[0], offsets[count]),
  ];
  for (const [signature, data] of Object.entries(extensions)) {
    if (data !== undefined) pieces.push(Buffer.concat([toBuffer(signature), uint32Bytes(data.length), data]));
  }
  return [...pieces, layout.skipHash ? Buffer.alloc(layout.hash.size) : digest(layout.hash, ...pieces)];
}
