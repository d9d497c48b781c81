import { Random } from "../../scripts/support/random.js";
import { createRepository } from "../support/sandbox.js";

/** Enough files for a pack, with sizes around every buffer's, twins, line ends to convert, a link and a large file. */
export function variedTree(initOptions) {
  const repo = createRepository({ ".gitattributes": "*.txt text\n", stored: "1" }, initOptions);
  repo.git("config", "core.safecrlf", "false");
  const noise = new Random(1).bytes(70_000);
  const sizes = [0, 1, 15, 16, 2047, 2048, 65_535, 65_536, 65_537, 1 << 20, 8 << 20, (8 << 20) + 1];
  for (const size of sizes) repo.write(`sized/${size}`, Buffer.alloc(size, noise));
  for (let n = 0; n < 1100; n++) repo.write(`d${n % 7}/${n}.txt`, `${n % 1050}${n % 100 ? "\n" : "\r\n"}`);
  repo.writeAll({ "\xff": "1", "late.txt": `${"x".repeat(70_000)}\r\n` });
  repo.symlink("link", "stored");
  return { repo, input: repo.git("ls-files", "-oz") };
}

export const ADD = ["update-index", "--add", "-z", "--stdin"];
