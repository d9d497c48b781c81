import { fileSource } from "../../base/byte-source.js";
import type { ByteString } from "../../base/bytes.js";
import { exists, namesIfExists, statIfExists } from "../../base/files.js";
import { FailedReads } from "./failed-reads.js";
import { Pack } from "./pack.js";
import { PackIndex } from "./pack-index.js";

export interface PackFile {
  /** Without ".pack". */
  readonly stem: ByteString;
  readonly pack: Pack;
}

export function isCruft({ stem }: PackFile): boolean {
  return exists(`${stem}.mtimes`);
}

function stemsIn(folder: ByteString): ByteString[] {
  const names = new Set(namesIfExists(folder));
  return [...names]
    .filter((name) => name.endsWith(".idx"))
    .map((name) => name.slice(0, -".idx".length))
    .filter((name) => names.has(`${name}.pack`))
    .map((name) => `${folder}/${name}`);
}

function openPack(stem: ByteString, oidSize: number): PackFile {
  const index = new PackIndex(fileSource(`${stem}.idx`), oidSize);
  return { stem, pack: new Pack(index, fileSource(`${stem}.pack`), oidSize) };
}

/** The packs of some object directories, as they were at one moment. */
export class PackList {
  /** Also of the packs that could not be opened. */
  readonly stems: readonly ByteString[];
  readonly packs: readonly PackFile[];
  readonly objectCount: number;
  readonly failedReads = new FailedReads();
  private readonly folders: readonly ByteString[];
  private readonly folderTimes: string;
  private readonly byFirstByte = new Map<number, PackFile[]>();

  /** A pack never changes under its name, so what has been read of those in `earlier` is kept. */
  constructor(
    directories: readonly ByteString[],
    oidSize: number,
    { stems, earlier }: { stems?: readonly ByteString[]; earlier?: PackList },
  ) {
    const { failedReads } = this;
    this.folders = directories.map((directory) => `${directory}/pack`);
    this.folderTimes = this.readFolderTimes();
    this.stems = stems ?? this.folders.flatMap((folder) => failedReads.attempt(() => stemsIn(folder)) ?? []);
    const opened = new Map(earlier?.packs.map((file) => [file.stem, file]));
    this.packs = this.stems.flatMap(
      (stem) => opened.get(stem) ?? failedReads.attempt(() => openPack(stem, oidSize), stem) ?? [],
    );
    this.objectCount = this.packs.reduce((sum, { pack }) => sum + pack.index.count, 0);
    for (const file of this.packs)
      for (const byte of file.pack.index.firstBytes)
        if (!this.byFirstByte.get(byte)?.push(file)) this.byFirstByte.set(byte, [file]);
  }

  /** The packs in which some name starts with this byte. */
  withFirstByte(firstByte: number): readonly PackFile[] {
    return this.byFirstByte.get(firstByte) ?? [];
  }

  isSameAs(other: PackList): boolean {
    const [ours, theirs] = [this, other].map(({ folders, stems }) =>
      [...folders, ...stems].sort().join("\0"),
    );
    return ours === theirs;
  }

  /** Much cheaper than a new listing, but blind to a change within the same tick of the clock. */
  seemsOutdated(): boolean {
    return this.folderTimes !== this.readFolderTimes();
  }

  private readFolderTimes(): string {
    return this.folders.map((folder) => this.failedReads.attempt(() => statIfExists(folder))?.mtimeMs).join();
  }
}
