import { describe, it } from "vitest";
import { lacks } from "../support/tools.js";
import { expectEveryEnding, KINDS_OF_WORK } from "./endings.js";

describe.skipIf(process.platform !== "linux" || lacks("cc"))("the host need not wait for", () => {
  it.each(KINDS_OF_WORK)("%s in the addon", (work) => expectEveryEnding(work));

  it("hashing without the addon", () => expectEveryEnding("hashing", { settings: ["TSGIT_NATIVE=0"] }));
});
