/** A parser, and valid inputs to damage. */
export interface Target {
  readonly samples: readonly Buffer[];
  readonly run: (input: Buffer) => unknown;
}
