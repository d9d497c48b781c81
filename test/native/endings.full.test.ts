import { describe, it } from "vitest";
import { LACKS_TOOLS } from "../hosts/fixtures.js";
import { BUN, DENO } from "../hosts/runtimes.js";
import { lacks } from "../support/tools.js";
import { expectEveryEnding, KINDS_OF_WORK } from "./endings.js";

describe.skipIf(process.platform !== "linux" || lacks("cc"))("the host need not wait for", () => {
  it.each(KINDS_OF_WORK)("%s in the addon", (work) => expectEveryEnding(work));

  it("hashing without the addon", () => expectEveryEnding("hashing", { settings: ["TSGIT_NATIVE=0"] }));

  describe.skipIf(LACKS_TOOLS).each([BUN, DENO])("on $name", ({ argv }) => {
    const settings = ["DENO_NO_UPDATE_CHECK=1", "DO_NOT_TRACK=1", "NO_COLOR=1"];
    // The addon does no hashing there.
    it.each(["lstat", "listing"])("%s", (work) => expectEveryEnding(work, { runtime: argv, settings }));
  });
});
