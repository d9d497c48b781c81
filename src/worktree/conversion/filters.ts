import { type ByteString, toText } from "../../base/bytes.js";
import type { Content } from "../../base/content.js";
import { requireTrustedSetting } from "../../repository/program-trust.js";
import type { Repository } from "../../repository/repository.js";
import type { AttributeValue } from "../attribute-rules.js";
import { runCleanCommand } from "./clean-command.js";
import { FilterProcess } from "./filter-process.js";
import type { Job, Step } from "./job.js";

/** Undefined if the filter fails. */
type Clean = (content: Content, job: Job) => Promise<Content | undefined>;

/** The filter drivers of the config, and the processes that run for them. */
export class Filters {
  private readonly processes = new Map<ByteString, FilterProcess>();

  constructor(private readonly repository: Repository) {}

  /** The step for a value of the `filter` attribute. An optional filter that fails leaves the content as it is. */
  step(name: AttributeValue | undefined): Step | undefined {
    if (typeof name !== "string") return undefined;
    const required = this.repository.config.boolean(`filter.${name}.required`) ?? false;
    const clean = this.cleanerFor(name);
    if (clean === undefined && !required) return undefined;
    return {
      description: `filter ${toText(name)}`,
      keepsContentWithoutCarriageReturns: () => false,
      async apply(content, job) {
        const cleaned = await clean?.(content, job);
        if (cleaned === undefined && required)
          throw job.failure(`${job.path}: clean filter '${name}' failed`);
        return cleaned ?? content;
      },
    };
  }

  async close(): Promise<void> {
    await Promise.all([...this.processes.values()].map((running) => running.stop()));
  }

  private cleanerFor(name: ByteString): Clean | undefined {
    const { repository } = this;
    // Even an empty `process` setting hides `clean`.
    const processCommand = repository.config.string(`filter.${name}.process`);
    const command = processCommand ?? repository.config.string(`filter.${name}.clean`);
    if (!command) return undefined;
    return (content, job) => {
      requireTrustedSetting(
        repository,
        `filter.${name}.${processCommand === undefined ? "clean" : "process"}`,
      );
      if (processCommand === undefined) return runCleanCommand(command, repository, content, job);
      const shared = this.processes.get(command) ?? new FilterProcess(command, repository);
      this.processes.set(command, shared);
      return shared.clean(content, job);
    };
  }
}
