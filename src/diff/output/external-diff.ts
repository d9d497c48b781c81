import type { ByteString } from "../../base/bytes.js";
import { Failure } from "../../base/errors.js";
import { formatMode } from "../../base/modes.js";
import { parseBoolean } from "../../base/setting-values.js";
import { requireTrustedSetting } from "../../repository/program-trust.js";
import type { FilePair } from "../file-pair.js";
import { Handover } from "../programs/temporary-copies.js";
import { loadVersion } from "../side-content.js";
import { indexLines, similarityLines } from "./patch-header.js";
import type { Report } from "./report.js";

function refuseTrust(setting: ByteString, isOn: boolean | undefined): void {
  if (isOn) throw new Failure("UNSUPPORTED", `${setting} is not supported by tsgit`);
}

/** The driver's, else the environment's, else that of `diff.external`. Links and submodules have drivers here too. */
function commandFor({ workspace, settings }: Report, path: ByteString): ByteString | undefined {
  const { attributes, repository, context } = workspace;
  const { config } = repository;
  const driver = attributes.of(path).get("diff");
  const own = typeof driver === "string" ? config.string(`diff.${driver}.command`) : undefined;
  if (own !== undefined) {
    requireTrustedSetting(repository, `diff.${driver}.command`);
    refuseTrust(`diff.${driver}.trustExitCode`, config.boolean(`diff.${driver}.trustexitcode`));
    return own;
  }
  const { GIT_EXTERNAL_DIFF, GIT_EXTERNAL_DIFF_TRUST_EXIT_CODE = "" } = context.env;
  if (GIT_EXTERNAL_DIFF !== undefined) {
    refuseTrust("GIT_EXTERNAL_DIFF_TRUST_EXIT_CODE", parseBoolean(GIT_EXTERNAL_DIFF_TRUST_EXIT_CODE));
    return GIT_EXTERNAL_DIFF;
  }
  if (settings.defaultExternal !== undefined) {
    requireTrustedSetting(repository, "diff.external");
    refuseTrust("diff.trustExitCode", config.boolean("diff.trustexitcode"));
  }
  return settings.defaultExternal;
}

/** What follows the path: see GIT_EXTERNAL_DIFF in git(1). A rename adds its new path and its header lines. */
async function describePair(report: Report, handover: Handover, pair: FilePair): Promise<ByteString[]> {
  const args: ByteString[] = [];
  for (const side of [pair.before, pair.after]) {
    const file = side.mode === 0 ? undefined : await handover.fileOf(side);
    if (file === undefined) args.push("/dev/null", ".", ".");
    else args.push(file.path, report.objectName(file.oid, undefined), formatMode(side.mode));
  }
  if (pair.relation === undefined) return args;
  const [old, next] = [
    await loadVersion(report.workspace, pair.before),
    await loadVersion(report.workspace, pair.after),
  ];
  const header = [...similarityLines(report, pair), ...indexLines(report, pair, old, next)];
  return [
    ...args,
    report.relative(pair.after.path),
    header.map((line) => `${report.settings.linePrefix}${line}\n`).join(""),
  ];
}

/** `--ext-diff`: lets a configured program show each pair that has one. */
export class ExternalDiff {
  private runs = 0;

  /** `lendOutput` writes what is pending, and returns the descriptor for the program. */
  constructor(
    private readonly report: Report,
    private readonly total: number,
    private readonly lendOutput: () => number,
  ) {}

  /** What runs the pair's program, if it has one. */
  programFor(pair: FilePair): (() => Promise<void>) | undefined {
    const command = commandFor(this.report, pair.before.path);
    return command === undefined ? undefined : () => this.show(pair, command);
  }

  private async show(pair: FilePair, command: ByteString): Promise<void> {
    const { report } = this;
    const { path } = pair.before;
    const name = report.relative(path);
    const counters = { GIT_DIFF_PATH_COUNTER: String(++this.runs), GIT_DIFF_PATH_TOTAL: String(this.total) };
    const result = await Handover.use(report.workspace, async (handover) => {
      const args = pair.unmerged ? [] : await describePair(report, handover, pair);
      return handover.run(command, [name, ...args], ["inherit", this.lendOutput(), "inherit"], {
        subject: path,
        variables: counters,
      });
    });
    if (result === undefined)
      throw new Failure("CONVERSION_FAILED", `external diff died, stopping at ${name}`, { path });
  }
}
