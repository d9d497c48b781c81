import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { deflateSync } from "node:zlib";
import { crc32 } from "../../src/base/crc32.js";
import { bytes, PROJECT, Sandbox, scratchFolder } from "./sandbox.js";

/* The git that the tests run may be too old for reftable, so they use samples, and tables written here. */

/**
 * Repositories made by git 2.55: `stack` with its linked `stack-worktree`, `sha256`, `many` and `unborn`.
 * Beside each, `<name>.refs` lists its refs.
 */
export function reftableSamples() {
  const folder = scratchFolder();
  const unpacked = new Sandbox(folder, join(folder, "home"));
  mkdirSync(unpacked.home);
  unpacked.run(["tar", "--no-same-owner", "-xzf", join(PROJECT, "test/support/reftable-samples.tar.gz")]);
  return unpacked.at("reftable");
}

const HEADER_SIZE = 24;
const RESTART_INTERVAL = 3;

const fixed = (number, size) => raw(number.toString(16).padStart(size * 2, "0"));
const raw = (hex) => Buffer.from(hex, "hex").toString("latin1");
const counted = (text) => varint(text.length) + text;

function varint(number, more = 0) {
  const last = String.fromCharCode((number % 128) | more);
  return number < 128 ? last : varint(Math.floor(number / 128) - 1, 0x80) + last;
}

function refRecord([key, value]) {
  if (value === null) return { key, type: 0, body: "\0" };
  return value.startsWith("refs/")
    ? { key, type: 3, body: `\0${counted(value)}` }
    : { key, type: 1, body: `\0${raw(value)}` };
}

function logRecord({ name, update, before, after, message = "" }) {
  const key = `${name}\0${fixed(2n ** 64n - 1n - BigInt(update), 8)}`;
  if (after === undefined) return { key, type: 0, body: "" };
  const author = `${counted("Test")}${counted("test@example.com")}${varint(2 ** 33)}\0\0`;
  return { key, type: 1, body: raw(before + after) + author + counted(`${message}\n`) };
}

function block(blockType, records, skipped) {
  let content = "";
  const restarts = [];
  for (const [rank, { key, type, body }] of records.entries()) {
    let shared = 0;
    if (rank % RESTART_INTERVAL === 0) restarts.push(fixed(skipped + 4 + content.length, 3));
    else while (key[shared] === records[rank - 1].key[shared]) shared++;
    content += varint(shared) + varint((key.length - shared) * 8 + type) + key.slice(shared) + body;
  }
  content += restarts.join("") + fixed(restarts.length, 2);
  const stored = blockType === "g" ? deflateSync(bytes(content)).toString("latin1") : content;
  return blockType + fixed(skipped + 4 + content.length, 3) + stored;
}

/**
 * A SHA-1 table. `refs` maps names to an object name, the name of a ref, or null for a deletion. A log entry
 * without `after` is a deletion. As in git, four blocks or more get a level of index above them.
 */
export function encodeTable({ refs = {}, logs = [] }, { perBlock = 8, blockSize = 0 } = {}) {
  const header = `REFT\x01${fixed(blockSize, 3)}${fixed(0, 8)}${fixed(0, 8)}`;
  let file = header;
  const writeLevel = (blockType, records, isPadded) => {
    const written = [];
    for (let at = 0; at < records.length; at += perBlock) {
      const some = records.slice(at, at + perBlock);
      const position = file.length === HEADER_SIZE ? 0 : file.length;
      file += block(blockType, some, file.length - position);
      if (isPadded) file = file.padEnd(position + blockSize, "\0");
      written.push({ key: some.at(-1).key, type: 0, body: varint(position), position });
    }
    return written;
  };
  const writeSection = (blockType, records) => {
    records.sort((left, right) => (left.key < right.key ? -1 : 1));
    let level = writeLevel(blockType, records, blockType === "r");
    const section = { start: level[0]?.position ?? 0, index: 0 };
    while (level.length > 3) {
      level = writeLevel("i", level, blockType === "r");
      section.index = level[0].position;
    }
    return section;
  };
  const refSection = writeSection("r", Object.entries(refs).map(refRecord));
  const logSection = writeSection("g", logs.map(logRecord));
  const footer =
    header + [refSection.index, 0, 0, logSection.start, logSection.index].map((at) => fixed(at, 8)).join("");
  return file + footer + fixed(crc32(bytes(footer)), 4);
}

/** Makes these tables, by name and oldest first, the repository's refs. */
export function useReftable(repo, tables) {
  if (!repo.exists(".git/reftable")) {
    repo.write(
      ".git/config",
      `${repo.read(".git/config")}[core]\nrepositoryFormatVersion = 1\n[extensions]\nrefStorage = reftable\n`,
    );
    repo.write(".git/HEAD", "ref: refs/heads/.invalid\n");
  } else repo.remove(".git/reftable");
  for (const [name, table] of Object.entries(tables)) repo.write(`.git/reftable/${name}`, table);
  repo.write(
    ".git/reftable/tables.list",
    Object.keys(tables)
      .map((name) => `${name}\n`)
      .join(""),
  );
}
