import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { repositoryWith } from "../support/conversion.js";
import { failsWith, open } from "../support/library.js";
import { bytes, PROJECT, utf8 } from "../support/sandbox.js";
import { IS_FULL } from "../support/tools.js";

const store = (repo, input) => repo.tryGit(["hash-object", "-w", "--stdin"], { input }).stdout.trim();
const processFilter = (...capabilities) =>
  [process.execPath, join(PROJECT, "test/support/process-filter.cjs"), "/dev/null", ...capabilities].join(
    " ",
  );
const FILTERS = {
  "filter.zip.clean": "gzip -n",
  "filter.zip.smudge": "gzip -d",
  "filter.named.clean": "tail -c +2",
  "filter.named.smudge": "printf %f; cat",
  "filter.both.process": processFilter("clean", "smudge"),
  "filter.both.smudge": "false",
  "filter.oneway.process": processFilter("clean"),
  "filter.broken.clean": "false",
  "filter.broken.smudge": "false",
};

function repositoryWithFilters(attributes) {
  const repo = repositoryWith(attributes);
  const lines = Object.entries(FILTERS).map(([key, value]) => {
    const [, name, setting] = key.split(".");
    return `[filter "${name}"]\n${setting} = "${value}"\n`;
  });
  repo.write(".git/config", repo.read(".git/config") + lines.join(""));
  return repo;
}

const encoded = (text, ...names) => names.map((name) => [`working-tree-encoding=${name}`, `${text}\n`]);

it.runIf(IS_FULL)("readBlob with a path, and put with filters, convert as git does", async () => {
  const cases = [
    ["-text", "a\r\nb\n"],
    ["eol=crlf ident", "$Id$\na\n"],
    ["text=auto eol=crlf", "a\0\n"],
    ["filter=named eol=crlf ident working-tree-encoding=UTF-16BE", "$Id$\né\n"],
    ["filter=both", "text\n"],
    ["filter=oneway", "text\n"],
    ["filter=undefined", "text\n"],
    ["working-tree-encoding=UTF-16", ""],
    ...encoded("aé😀", "UTF-16", "UTF-16LE", "UTF-16BE", "UTF-16LE-BOM", "UTF-32", "UTF-32LE", "UTF-32BE"),
    ...encoded("café $&", "latin1", "CP1252", "MACINTOSH", "CP850"),
    ...encoded("日本語〜¥", "SHIFT-JIS"),
    ...encoded("≒纊Ⅰ", "CP932"),
    ...encoded("日本é", "EUC-JP"),
    ...encoded("中文©", "GB18030"),
    ...encoded("한글", "JOHAB"),
    ...encoded("Tiếng Việt, ả", "CP1258"),
    ...encoded("ascii", "ISO-2022-JP"),
  ];
  const repo = repositoryWithFilters(
    cases.map(([attributes], rank) => `${rank.toString(36)} ${attributes}\n`).join(""),
  );
  const repository = await open(repo);
  for (const [rank, [attributes, text]] of cases.entries()) {
    const [path, oid] = [rank.toString(36), store(repo, utf8(text))];
    const input = repo.git("cat-file", "--filters", `--path=${path}`, oid);
    expect(await repository.readBlob(oid, { path }), attributes).toEqual(bytes(input));
    await repository.updateIndex((index) => index.put({ path, content: bytes(input), filters: true }));
    const [entry] = await repository.lsFiles({ pathspecs: [path] });
    expect(`${entry.oid}\n`, attributes).toBe(
      repo.tryGit(["hash-object", "--stdin", `--path=${path}`], { input }).stdout,
    );
  }
});

it("content too large to hold in one piece passes through a filter both ways", async () => {
  const repository = await open(repositoryWithFilters("a filter=zip\n"));
  const content = Buffer.alloc(9 << 20, "0123456");
  await repository.updateIndex((index) => index.put({ path: "a", content, filters: true }));
  const [{ oid }] = await repository.lsFiles();
  expect((await repository.readBlob(oid)).length).toBeLessThan(1 << 20);
  expect(content.equals(await repository.readBlob(oid, { path: "a" }))).toBe(true);
});

describe("readBlob with a path fails", () => {
  it.each([
    ["a", "filter=broken", "a", "CONVERSION_FAILED"],
    ["error", "filter=both", "a", "CONVERSION_FAILED"],
    ["abort", "filter=both", "a", "CONVERSION_FAILED"],
    ["a", "working-tree-encoding=UTF-16", "\xff", "CONVERSION_FAILED"],
    ["a", "working-tree-encoding=latin1", utf8("€"), "UNSUPPORTED"],
    ["a", "working-tree-encoding=ISO-2022-JP", utf8("日本"), "UNSUPPORTED"],
    ["a", "working-tree-encoding=EBCDIC-US", "a", "UNSUPPORTED"],
    ["../a", "text", "a", "INVALID_PATH"],
    ["a/", "text", "a", "INVALID_PATH"],
  ])("for %s with %s", async (path, attributes, blob, code) => {
    const repo = repositoryWithFilters(`* ${attributes}\n`);
    await failsWith((await open(repo)).readBlob(store(repo, blob), { path }), { code, path });
  });
});

it("put converts only when asked, never a link, and fails with its filter", async () => {
  const repo = repositoryWithFilters("* filter=broken\n");
  const repository = await open(repo);
  const put = (entry) => repository.updateIndex((index) => index.put(entry));
  await put({ path: "file", content: "a", filters: false });
  await put({ path: "link", content: "a", mode: 0o120000, filters: true });
  await put({ path: "link", content: "b", filters: true });
  await failsWith(put({ path: "file", content: "c", filters: true }), { code: "CONVERSION_FAILED" });
  await failsWith(put({ path: ".git/x", content: "c", filters: true }), { code: "INVALID_PATH" });
  await failsWith(put({ path: "file", oid: store(repo, "c"), mode: 0o100644, filters: true }), {
    code: "USAGE",
  });
  expect(repo.git("show", ":file", ":link")).toBe("ab");
});
