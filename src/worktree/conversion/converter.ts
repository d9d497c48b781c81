import { type ByteString, fromText } from "../../base/bytes.js";
import { bufferContent, type Content, contentBytes, STREAMING_THRESHOLD } from "../../base/content.js";
import type { ObjectId } from "../../base/hash.js";
import type { Repository } from "../../repository/repository.js";
import type { AttributeReader, Attributes, IndexedContent, PathAttributes } from "../attributes.js";
import { beforeSmudging } from "./checkout.js";
import { crlfStep, readCrlfSettings } from "./crlf.js";
import { encodingStep } from "./encoding.js";
import { Filters } from "./filters.js";
import { IDENT_STEP } from "./ident.js";
import { Job, type Step } from "./job.js";

const CONVERSION_ATTRIBUTES = ["filter", "working-tree-encoding", "text", "crlf", "eol", "ident"];

/** What must be done to a file's bytes to get its blob. Paths with the same attributes share one. */
export class Conversion {
  readonly runsFilter: boolean;
  /** Conversions with the same identity do the same. */
  readonly identity: ByteString;

  /** `attributes` are the values that have led to the steps. */
  constructor(
    readonly steps: readonly Step[],
    attributes: string,
  ) {
    this.runsFilter = steps.some(({ filterSettings }) => filterSettings !== undefined);
    this.identity = JSON.stringify([
      attributes,
      steps.map(({ description, filterSettings }) => [fromText(description), filterSettings]),
    ]);
  }

  /** The steps in order, for people: "filter lfs", "from UTF-16", "CRLF to LF (text=auto)", "ident". */
  describe(): string[] {
    return this.steps.map((step) => step.description);
  }

  /** Whether content without a CR comes out unchanged and draws no warning, so that it can be hashed as it is. */
  keepsContentWithoutCarriageReturns(storing: boolean): boolean {
    return this.steps.every((step) => step.keepsContentWithoutCarriageReturns(storing));
  }
}

/** Turns work-tree content into blob content and back, as the attributes and the config ask. */
export class Converter {
  private readonly attributes: AttributeReader;
  private readonly filters: Filters;
  /** By the values of the conversion attributes. */
  private readonly plans = new Map<string, Conversion | undefined>();

  constructor(
    private readonly repository: Repository,
    attributes: Attributes,
    private readonly indexed: IndexedContent,
  ) {
    this.attributes = attributes.restrictedTo(CONVERSION_ATTRIBUTES);
    this.filters = new Filters(repository);
  }

  /** Undefined if the file's bytes are hashed as they are. */
  plan(path: ByteString): Conversion | undefined {
    const attributes = this.attributes.of(path);
    const key =
      attributes.size === 0 ? "" : JSON.stringify(CONVERSION_ATTRIBUTES.map((name) => attributes.get(name)));
    if (!this.plans.has(key)) this.plans.set(key, this.conversionFor(attributes, key));
    return this.plans.get(key);
  }

  /** Whether every file directly in the directory has the same plan. */
  isUniformIn(directory: ByteString): boolean {
    return !this.attributes.hasRulesIn(directory);
  }

  /**
   * The converted content is valid until `consume` ends. `storing` says that it will be written as an object:
   * only then do `core.safecrlf` and `core.checkRoundtripEncoding` apply, and is undecodable text a failure.
   * With `strict`, a filter that fails is a failure even if it is not required.
   */
  async convert<T>(
    path: ByteString,
    conversion: Conversion,
    content: Content,
    { storing, strict }: { storing: boolean; strict?: boolean },
    consume: (converted: Content, job: Pick<Job, "hasHadTrouble">) => T | Promise<T>,
  ): Promise<T> {
    const job = new Job(this.repository.context, path, storing, strict);
    try {
      // Steps may read their input twice, which for a small file need not cost two trips to the disk.
      let current =
        content.size <= STREAMING_THRESHOLD
          ? bufferContent(await contentBytes(content, path, job.context.pacer))
          : content;
      for (const step of conversion.steps) current = await step.apply(current, job);
      return await consume(current, job);
    } finally {
      job.end();
    }
  }

  /** The blob as a checkout would write it to a file at `path`. `strict` is as for `convert`. */
  async checkoutForm(
    path: ByteString,
    blob: { oid: ObjectId; bytes: Buffer },
    { strict }: { strict: boolean },
  ): Promise<Buffer> {
    const { context, config } = this.repository;
    const attributes = this.attributes.of(path);
    const smudge = this.filters.step(attributes.get("filter"), "smudge");
    const job = new Job(context, path, false, strict);
    try {
      const bytes = await beforeSmudging(blob, attributes, config, job);
      return smudge
        ? await contentBytes(await smudge.apply(bufferContent(bytes), job), path, context.pacer)
        : bytes;
    } finally {
      job.end();
    }
  }

  /** Stops the filter processes. */
  close(): Promise<void> {
    return this.filters.close();
  }

  private conversionFor(attributes: PathAttributes, key: string): Conversion | undefined {
    const { config } = this.repository;
    const steps = [
      this.filters.step(attributes.get("filter"), "clean"),
      encodingStep(attributes.get("working-tree-encoding"), config),
      crlfStep(attributes, readCrlfSettings(config), this.indexed),
      attributes.get("ident") === true ? IDENT_STEP : undefined,
    ].filter((step) => step !== undefined);
    return steps.length === 0 ? undefined : new Conversion(steps, key);
  }
}
