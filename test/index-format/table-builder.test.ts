import { expect, it } from "vitest";
import { Random } from "../../scripts/support/random.js";
import { NO_STAT_DATA } from "../../src/index-format/entry.js";
import { EntryTable } from "../../src/index-format/entry-table.js";
import { TableBuilder } from "../../src/index-format/table-builder.js";

it("a table that grows in place has the bytes of one built anew, with removals too", () => {
  const random = new Random(1);
  const entryFor = (path) => ({
    path,
    stage: 0,
    mode: 0o100644,
    oid: "ab".repeat(20),
    flags: 0,
    stat: NO_STAT_DATA,
  });
  let [table, timesInPlace] = [EntryTable.empty(20), 0];
  for (let round = 0; round < 40; round++) {
    const [grown, anew] = [new TableBuilder(20), new TableBuilder(20)];
    for (let position = 0; position <= table.count; position++) {
      const entry = random.below(table.count + 1) < 5 && entryFor("x".repeat(1 + random.below(30)));
      const isKept = position < table.count && (round % 8 !== 7 || random.below(4) > 0);
      for (const builder of [grown, anew]) {
        if (entry) builder.add(entry);
        if (isKept) builder.copy(table, position, position + 1);
      }
    }
    const [expected, memory] = [anew.finish(), table.bytes.buffer];
    table = grown.finishOver(table);
    expect([table.bytes.toString("hex"), table.offsets]).toEqual([
      expected.bytes.toString("hex"),
      expected.offsets,
    ]);
    if (table.bytes.buffer === memory) timesInPlace++;
  }
  expect(timesInPlace).toBeGreaterThan(20);
});
