import { fileSource } from "../../../base/byte-source.js";
import type { ByteString } from "../../../base/bytes.js";
import { Failure, isMissing } from "../../../base/errors.js";
import { readFileIfExists, statIfExists } from "../../../base/files.js";
import type { HashAlgorithm } from "../../../base/hash.js";
import type { LogEntry, RefBackend, RefValue } from "../backend.js";
import { LOG_RECORDS, REF_RECORDS, type RecordKind, type TableRecord } from "./records.js";
import { Table } from "./table.js";

/** Joins sorted runs, oldest first. Of records with one key, the newest wins. */
function* merged<Value>(
  runs: readonly Iterator<TableRecord<Value>, undefined>[],
): Iterable<TableRecord<Value>> {
  let heads = runs.map((run) => run.next().value);
  for (;;) {
    let least: TableRecord<Value> | undefined;
    for (const head of heads)
      if (head !== undefined && (least === undefined || head.key <= least.key)) least = head;
    if (least === undefined) return;
    yield least;
    const { key } = least;
    heads = heads.map((head, rank) => (head?.key === key ? runs[rank].next().value : head));
  }
}

/** A stack of tables that never change, named oldest first in `tables.list`. */
export class ReftableBackend implements RefBackend {
  private readonly folder: ByteString;
  private readonly tables = new Map<ByteString, Table>();

  constructor(
    parent: ByteString,
    private readonly hash: HashAlgorithm,
  ) {
    this.folder = `${parent}/reftable`;
  }

  read(name: ByteString): RefValue | undefined {
    const [first] = this.startingWith(REF_RECORDS, name);
    return first?.key === name ? first.value : undefined;
  }

  list(prefix: ByteString): Map<ByteString, RefValue> {
    const refs = new Map<ByteString, RefValue>();
    for (const { key, value } of this.startingWith(REF_RECORDS, prefix)) if (value) refs.set(key, value);
    return refs;
  }

  *log(name: ByteString): Iterable<LogEntry> {
    const { nullId } = this.hash;
    for (const { value } of this.startingWith(LOG_RECORDS, `${name}\0`)) {
      // An entry from nothing to nothing only says that the log exists.
      if (value && (value.before !== nullId || value.after !== nullId)) yield value;
    }
  }

  hasLog(name: ByteString): boolean {
    for (const { value } of this.startingWith(LOG_RECORDS, `${name}\0`)) if (value) return true;
    return false;
  }

  /**
   * Deletions are included. Git may compact the stack at any moment: it writes a new list, then removes the old
   * tables. So when a table has vanished, the search goes on in the new list from where it was.
   */
  private *startingWith<Value>(kind: RecordKind<Value>, prefix: ByteString): Iterable<TableRecord<Value>> {
    let wanted = prefix;
    for (let names = this.tableNames(); ; ) {
      try {
        for (const record of merged(names.map((name) => this.table(name).from(kind, wanted)))) {
          if (!record.key.startsWith(prefix)) break;
          yield record;
          wanted = `${record.key}\0`;
        }
        return;
      } catch (error) {
        if (!(error instanceof Failure && isMissing(error.cause))) throw error;
        const tried = names.join("/");
        names = this.tableNames();
        if (names.join("/") === tried) throw this.damagedList(`names '${error.path}', which is missing`);
      }
    }
  }

  private tableNames(): ByteString[] {
    const list = readFileIfExists(`${this.folder}/tables.list`);
    if (list === undefined) throw this.damagedList("is missing");
    const names = list.toString("latin1").split("\n").filter(Boolean);
    if (names.some((name) => /[\0/]/.test(name))) throw this.damagedList("holds an invalid name");
    return names;
  }

  private table(name: ByteString): Table {
    const path = `${this.folder}/${name}`;
    // If the file is gone, the first read says so.
    const table =
      this.tables.get(name) ?? new Table(path, fileSource(path), statIfExists(path)?.size ?? 0, this.hash);
    this.tables.set(name, table);
    return table;
  }

  private damagedList(problem: ByteString): Failure {
    const path = `${this.folder}/tables.list`;
    return new Failure("REF_CORRUPT", `'${path}' ${problem}`, { path });
  }
}
