import { type ByteString, lowerAscii, toText } from "../../base/bytes.js";
import type { Content } from "../../base/content.js";
import { requireOwnProcess } from "../../base/own-process.js";
import { checkFilterSettings } from "../../repository/config/startup-checks.js";
import { requireTrustedSetting } from "../../repository/program-trust.js";
import { fullPath, type Repository } from "../../repository/repository.js";
import type { AttributeValue } from "../attribute-rules.js";
import { runFilterCommand } from "./filter-command.js";
import { type Filtered, FilterProcess } from "./filter-process.js";
import type { Direction, Job, Step } from "./job.js";

const FILTER_CURE =
  "none if it is once for each change of the file; if it goes on, stage the file, or run 'tsgit update-index --refresh'";

type Run = (content: Content, job: Job) => Promise<Filtered>;

/** The filter drivers of the config, and the processes that run for them. */
export class Filters {
  private readonly processes = new Map<ByteString, FilterProcess>();

  constructor(private readonly repository: Repository) {
    checkFilterSettings(repository);
  }

  /** The step for a value of the `filter` attribute. An optional filter that fails leaves the content as it is. */
  step(name: AttributeValue | undefined, direction: Direction): Step | undefined {
    if (typeof name !== "string") return undefined;
    const required = this.repository.config.boolean(`filter.${name}.required`) ?? false;
    const run = this.runnerFor(name, direction);
    if (run === undefined && !required) return undefined;
    return {
      description: `filter ${toText(name)}`,
      filterSettings: run && this.settingsOf(name),
      keepsContentWithoutCarriageReturns: () => false,
      async apply(content, job) {
        const result = (await run?.(content, job)) ?? "absent";
        if (typeof result !== "string") return result;
        job.hasHadTrouble ||= result === "failed";
        if (!required && !(job.isStrict && result === "failed")) return content;
        // Git quotes the name in one direction only.
        throw job.failure(
          `${job.path}: ${direction} filter ${direction === "clean" ? `'${name}'` : name} failed`,
        );
      },
    };
  }

  async close(): Promise<void> {
    await Promise.all([...this.processes.values()].map((running) => running.stop()));
  }

  /** Git LFS, for one, has `filter.lfs.*` and `lfs.*`. */
  private settingsOf(name: ByteString): unknown[] {
    const starts = [`filter.${name}.`, `${lowerAscii(name)}.`];
    return this.repository.config.entries
      .filter(({ key }) => starts.some((start) => key.startsWith(start)))
      .map(({ key, value }) => [key, value]);
  }

  private runnerFor(name: ByteString, direction: Direction): Run | undefined {
    const { repository } = this;
    // Even an empty `process` setting hides `clean` and `smudge`.
    const isProcess = repository.config.string(`filter.${name}.process`) !== undefined;
    const key = `filter.${name}.${isProcess ? "process" : direction}`;
    const command = repository.config.string(key);
    if (!command) return undefined;
    return async (content, job) => {
      requireTrustedSetting(repository, key);
      requireOwnProcess("it runs a program", {
        path: fullPath(repository, job.path),
        cure: FILTER_CURE,
        isForFilter: true,
      });
      if (!isProcess) return (await runFilterCommand(command, repository, content, job)) ?? "failed";
      const shared = this.processes.get(command) ?? new FilterProcess(command, repository);
      this.processes.set(command, shared);
      return shared.filter(direction, content, job);
    };
  }
}
