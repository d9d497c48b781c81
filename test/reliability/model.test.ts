import fc from "fast-check";
import { expect, it } from "vitest";
import { IS_LONG } from "../support/tools.js";
import { explore } from "./model-core.js";

it("no sequence of edits, writes and housekeeping hides a change or loses a blob", async () => {
  const numRuns = IS_LONG ? 10_000 : 250;
  const details = await explore({ numRuns });
  expect(details, `${details.errorInstance}\n${fc.defaultReportMessage(details)}`).toMatchObject({
    failed: false,
    numRuns,
  });
});
