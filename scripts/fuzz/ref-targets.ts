import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { inflateSync } from "node:zlib";
import { SHA1 } from "../../src/base/hash.js";
import { PackedRefs } from "../../src/repository/refs/packed-refs.js";
import { recordsFrom } from "../../src/repository/refs/reftable/block.js";
import { readLayout } from "../../src/repository/refs/reftable/layout.js";
import { LOG_RECORDS, REF_RECORDS } from "../../src/repository/refs/reftable/records.js";
import { Table } from "../../src/repository/refs/reftable/table.js";
import { output } from "../support/programs.js";
import { sourceOf, type Target } from "./target.js";

const SAMPLES = join(__dirname, "../../test/support/reftable-samples.tar.gz");
const NAMES = ["HEAD", "refs/heads/main", "refs/heads/topic/number-300", "refs/tags/v1", "refs/z"];
const BLOCK_HEADER_SIZE = 4;

/** A few from each place, which keeps a large table quick. */
function takeSome(records: Iterable<unknown>): void {
  let left = 20;
  for (const _ of records) if (--left === 0) return;
}

/** Damage to deflated bytes hardly ever gets as far as the records, so these are also damaged inflated. */
function inflatedLogs(table: Buffer): Buffer[] {
  const { start } = readLayout(sourceOf(table), table.length, SHA1).logs;
  const content = start + BLOCK_HEADER_SIZE;
  return start > 0
    ? [Buffer.concat([table.subarray(start, content), inflateSync(table.subarray(content))])]
    : [];
}

export function refTargets(folder: string): Record<string, Target> {
  output(["tar", "-xzf", SAMPLES], { cwd: folder });
  const tables = ["stack", "many"].flatMap((name) => {
    const stack = join(folder, "reftable", name, ".git/reftable");
    return readdirSync(stack)
      .filter((file) => file.endsWith(".ref"))
      .map((file) => readFileSync(join(stack, file)));
  });
  const packed = NAMES.map((name) => `${SHA1.emptyTreeId} ${name}\n^${SHA1.emptyBlobId}\n`).join("");
  return {
    reftable: {
      samples: tables,
      run(bytes) {
        const table = new Table("sample", sourceOf(bytes), bytes.length, SHA1);
        for (const name of NAMES) {
          takeSome(table.from(REF_RECORDS, name));
          takeSome(table.from(LOG_RECORDS, name));
        }
      },
    },
    "reftable log": {
      samples: tables.flatMap(inflatedLogs),
      run(bytes) {
        // A table hands on no shorter block.
        if (bytes.length <= BLOCK_HEADER_SIZE) return;
        for (const name of NAMES)
          takeSome(
            recordsFrom({ bytes, firstRecord: BLOCK_HEADER_SIZE, oidSize: SHA1.size }, LOG_RECORDS, name),
          );
      },
    },
    "packed-refs": {
      samples: [
        packed,
        `# pack-refs with: peeled sorted \n${packed}`,
        `# pack-refs with: sorted \n${packed.repeat(20)}`,
      ].map((text) => Buffer.from(text)),
      run(bytes) {
        const refs = new PackedRefs(sourceOf(bytes), bytes.length, "sample", SHA1);
        for (const name of NAMES) takeSome(refs.from(name));
      },
    },
  };
}
