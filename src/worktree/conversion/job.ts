import type { ByteString } from "../../base/bytes.js";
import type { Content } from "../../base/content.js";
import type { Context } from "../../base/context.js";
import { Failure } from "../../base/errors.js";
import { Spool } from "./spool.js";

/** One stage on the way from a file's bytes to its blob's. */
export interface Step {
  /** For people, such as "filter lfs". */
  readonly description: string;
  /** If it runs a filter: the settings that name its program, and those that the program is likely to read. */
  readonly filterSettings?: readonly unknown[];
  /** Whether content without a CR comes out unchanged, and draws no warning. */
  keepsContentWithoutCarriageReturns(storing: boolean): boolean;
  apply(content: Content, job: Job): Promise<Content>;
}

/** A filter cleans a file to make its blob, and smudges a blob to make its file. */
export type Direction = "clean" | "smudge";

/** The conversion of one file. It owns the space that the steps write their output to. */
export class Job {
  /** A step has warned, or a filter has failed and was passed over. Doing the job again would have more than a result. */
  hasHadTrouble = false;
  readonly context: Context;
  private readonly spools: Spool[] = [];

  constructor(
    context: Context,
    readonly path: ByteString,
    /** The result will be written as an object. */
    readonly storing: boolean,
    /** A filter that fails is a failure, even if it is not `required`. */
    readonly isStrict: boolean = false,
  ) {
    const warn: Context["warn"] = (...warning) => {
      this.hasHadTrouble = true;
      context.warn(...warning);
    };
    this.context = { ...context, warn };
  }

  newSpool(): Spool {
    const spool = new Spool(this.context);
    this.spools.push(spool);
    return spool;
  }

  failure(summary: ByteString): Failure {
    return new Failure("CONVERSION_FAILED", summary, { path: this.path });
  }

  end(): void {
    for (const spool of this.spools) spool.discard();
  }
}
