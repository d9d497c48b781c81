import { it } from "vitest";
import {
  allCombinations,
  expectSameBlobs,
  expectSameInChunks,
  repositoryWith,
} from "../../support/conversion.js";

const FILES = allCombinations(["$", "$Id:", "Id", " x", "\n"], 4);

it("collapses $Id$ keywords as git does", async () => {
  await expectSameBlobs(repositoryWith("* ident"), FILES, { storing: false });
});

it("finds keywords across chunks", async () => {
  await expectSameInChunks(repositoryWith("* ident"), FILES);
});
