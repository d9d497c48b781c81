import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { GIT, output } from "../support/programs.js";
import type { Job } from "./jobs.js";
import { type BenchTree, generateRepository, prepareTree } from "./tree.js";

/* `ls-files` and `update-index` with large inputs other than the index. */

const PATHSPECS = 214;
const UNTRACKED_FOLDERS = 1000;
const FILES_PER_FOLDER = 100;
/** Each makes many different rules, with a number for the `%`. */
const RULE_SHAPES = ["*tmp%*", "**/gen%/**", "cache%-*.[ch]", "*.ext%", "build%/*.txt", "log?%*"];

function ruleFile({ scratch }: BenchTree, name: string, count: number, ending = ""): string {
  const ruleAt = (rank: number) => RULE_SHAPES[rank % RULE_SHAPES.length].replace("%", String(rank));
  const path = join(scratch, `${name}-${count}`);
  writeFileSync(path, Array.from({ length: count }, (_, rank) => `${ruleAt(rank)}${ending}\n`).join(""));
  return path;
}

/** The second of each pair of jobs has ten times the input, and must not take a hundred times as long. */
export function listingJobs(tree: BenchTree): Job[] {
  const plain = tree.paths.filter((path) => /^[\w./-]+$/.test(path));
  const spread = Array.from(
    { length: PATHSPECS },
    (_, rank) => plain[Math.floor((rank * plain.length) / PATHSPECS)],
  );
  const oid = output([...GIT, "rev-parse", `:${plain[0]}`], { cwd: tree.root }).trim();
  const cacheInfo = (count: number) =>
    Array.from({ length: count }, (_, rank) => ["--cacheinfo", `100644,${oid},zz/${rank}`]).flat();
  return [
    {
      title: `\`ls-files\` with ${PATHSPECS} \`:(icase)\` pathspecs`,
      args: ["ls-files", ...spread.map((path) => `:(icase)${path.toUpperCase()}`)],
    },
    ...[500, 5000].flatMap((count) => [
      {
        title: `\`ls-files -ci\` under ${count} wildcard rules`,
        args: ["ls-files", "-ci", "-X", ruleFile(tree, "ignore", count)],
        isSlow: true,
      },
      {
        title: `\`ls-files :(attr:text)\` under ${count} attribute rules`,
        args: [
          "-c",
          `core.attributesFile=${ruleFile(tree, "attributes", count, " text")}`,
          "ls-files",
          ":(attr:text)",
        ],
        isSlow: true,
      },
    ]),
    ...[1000, 10_000].map((count) => ({
      title: `\`update-index\` with \`--cacheinfo\` ${count} times`,
      args: ["update-index", "--add", ...cacheInfo(count)],
    })),
  ].map((job) => ({ ...job, addsStartUp: true }));
}

export const UNTRACKED_JOB: Job = {
  title: "`ls-files -o --exclude-standard`, 100,000 untracked files in 1,000 folders",
  args: ["ls-files", "-o", "--exclude-standard"],
  addsStartUp: true,
};

export async function mostlyUntrackedTree(scratch: string): Promise<BenchTree> {
  const tree = await prepareTree(
    await generateRepository(join(scratch, "few tracked"), 9),
    join(scratch, "untracked"),
  );
  for (let folder = 0; folder < UNTRACKED_FOLDERS; folder++) {
    mkdirSync(join(tree.root, `folder${folder}`));
    for (let file = 0; file < FILES_PER_FOLDER; file++)
      writeFileSync(join(tree.root, `folder${folder}/file${file}.txt`), "");
  }
  return tree;
}
