import { join } from "node:path";
import { describe, expect, it, vi } from "vitest";
import { fileChanged, STREAMING_THRESHOLD } from "../../../src/base/content.js";
import { expectSameBlobs, openConversion, repositoryWith } from "../../support/conversion.js";
import { PROJECT } from "../../support/sandbox.js";
import { IS_FULL } from "../../support/tools.js";

const MORE_THAN_A_PIPE_HOLDS = "some text\n".repeat(200_000);

const SHRINKING_FILE = {
  size: STREAMING_THRESHOLD + 1,
  *chunks() {
    yield Buffer.from("the start");
    throw fileChanged("f");
  },
};

function filteredBy(kind, command, required = false) {
  return repositoryWith("* filter=x", { [`filter.x.${kind}`]: command, "filter.x.required": `${required}` });
}

/** Aborts the conversion once the filter has logged its process id, and waits for that process to go. */
async function expectKilledOnAbort(sandbox) {
  const controller = new AbortController();
  const outcome = openConversion(sandbox, { signal: controller.signal }).convert("hang", "a");
  const pid = await vi.waitFor(() => Number(/hang (\d+)\n/.exec(sandbox.read("log"))[1]), 20_000);
  controller.abort();
  await expect(outcome).rejects.toMatchObject({ code: "ABORTED" });
  await vi.waitFor(() => expect(() => process.kill(pid, 0)).toThrow(), 20_000);
}

describe("a clean command", () => {
  it.each([
    ["rewrites its input", "tr a-z A-Z"],
    ["reads none of it", "echo constant"],
    ["reads part of it", "head -c 3"],
    ["writes nothing", "true"],
    ["runs at the top of the work tree", "cat .gitattributes"],
    ["fails", "echo partial; exit 3"],
    ["is empty", ""],
  ])("that %s gives git's result", async (_, command) => {
    for (const required of [false, true]) {
      const files = { "d/small": "abc\n", empty: "", large: MORE_THAN_A_PIPE_HOLDS };
      await expectSameBlobs(filteredBy("clean", command, required), files);
    }
  });

  it("gets the file's name as one word of text", async () => {
    const sandbox = filteredBy("clean", "printf '%%s|' %f %%f %x");
    const names = [
      "a b",
      "it's",
      "$(touch ran)",
      "`touch ran`",
      "a;b!",
      "$&",
      "%f",
      "new\nline",
      "\xff",
      "-n",
    ];
    await expectSameBlobs(sandbox, Object.fromEntries(names.map((name) => [name, ""])));
    expect(sandbox.exists("ran")).toBe(false);
  });

  it("does not hide that the file changed", async () => {
    const { convert } = openConversion(filteredBy("clean", "cat"));
    await expect(convert("f", SHRINKING_FILE)).rejects.toMatchObject({ code: "FILE_CHANGED" });
  });

  it("is killed on abort", () =>
    expectKilledOnAbort(filteredBy("clean", "echo hang $$ >log; exec sleep 60")));
});

describe("a filter process", () => {
  const script = join(PROJECT, "test/support/process-filter.cjs");
  const processFilter = (capabilities = "clean", required = false) =>
    filteredBy("process", `exec '${process.execPath}' '${script}' log ${capabilities}`, required);

  it("serves many files, even at once, and is stopped on close", async () => {
    const sandbox = processFilter();
    const { convert, converter } = openConversion(sandbox);
    const contents = ["a", "", MORE_THAN_A_PIPE_HOLDS, "b"];
    const results = await Promise.all(contents.map((content) => convert("f", content)));
    expect(results).toEqual(contents.map((content) => content.toUpperCase()));
    await converter.close();
    expect(sandbox.read("log")).toBe("start\nstop\n");
  });

  it.runIf(IS_FULL).each([
    ["error", 1],
    ["late-error", 1],
    ["abort", 1],
    ["odd-status", 2],
    ["die", 2],
    ["nonsense", 1],
  ])("is handled as in git after '%s'", async (name, starts) => {
    const files = { before: "a", [name]: "b", after: "c" };
    const sandbox = processFilter();
    await expectSameBlobs(sandbox, files, { stderr: starts === 1 });
    expect(sandbox.read("log").match(/start/g), "by tsgit and by git").toHaveLength(2 * starts);
    expect((await expectSameBlobs(processFilter("clean", true), files, { stderr: false })).status).toBe(128);
  });

  it.each(["smudge", "clean unheard-of"])("that asks for '%s' is handled as in git", async (capabilities) => {
    await expectSameBlobs(processFilter(capabilities), { f: "a" });
  });

  it.each(["cat", "exit 1"])("that fails the handshake, as '%s' does, is reported", async (command) => {
    const { convert, messages } = openConversion(filteredBy("process", command, true));
    await expect(convert("f", "a")).rejects.toThrow("f: clean filter 'x' failed");
    expect(messages).toContain(`error: initialization for subprocess '${command}' failed\n`);
  });

  it("may answer before it has read everything", async () => {
    const { convert } = openConversion(processFilter());
    expect(await convert("eager", MORE_THAN_A_PIPE_HOLDS)).toBe(MORE_THAN_A_PIPE_HOLDS.toUpperCase());
  });

  it("starts afresh after a file changed in the middle of a request", async () => {
    const { convert } = openConversion(processFilter());
    await expect(convert("f", SHRINKING_FILE)).rejects.toMatchObject({ code: "FILE_CHANGED" });
    expect(await convert("f", "a")).toBe("A");
  });

  it("is killed on abort", () => expectKilledOnAbort(processFilter()));

  it("hides the clean command, even when empty", async () => {
    await expectSameBlobs(repositoryWith("* filter=x", { "filter.x.process": "", "filter.x.clean": "rev" }), {
      f: "ab",
    });
  });

  it("can be Git LFS", async () => {
    const sandbox = repositoryWith("*.bin filter=lfs -text");
    sandbox.git("lfs", "install", "--local", "--skip-repo");
    expect(await openConversion(sandbox).convert("a.bin", "a")).toMatch(/^version .*\noid sha256:/);
    await expectSameBlobs(sandbox, { "a.bin": "a\r\n", "empty.bin": "", "\xff.bin": MORE_THAN_A_PIPE_HOLDS });
  });
});
