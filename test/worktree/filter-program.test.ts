import { PassThrough } from "node:stream";
import { expect, it } from "vitest";
import { FilterProgram } from "../../src/worktree/conversion/filter-program.js";

function reading() {
  const stdout = new PassThrough();
  const program = Reflect.construct(FilterProgram, [{ stdout }, Promise.resolve(0)]);
  return { stdout, program, piece: program.read() };
}

it("a failure to read a filter's output is not the end of that output", async () => {
  const { stdout, piece } = reading();
  stdout.destroy(Object.assign(new Error("ENOMEM"), { code: "ENOMEM", syscall: "read" }));
  await expect(piece).rejects.toMatchObject({ code: "IO_ERROR" });
});

it("closing the pipes is", async () => {
  const { program, piece } = reading();
  program.closePipes();
  expect(await piece).toBeUndefined();
});
