import { usageError } from "./arguments.js";
import type { Option } from "./option-table.js";

export interface Verifying {
  /** The depth of the scan, when it goes beyond git's. */
  verify?: "verify" | "all";
}

export const VERIFY_OPTION: Option<Verifying> = {
  long: "verify",
  value: "all",
  optional: true,
  choices: ["all"],
  addition: true,
  negatable: true,
  help: "read files whose timestamps changed, and list only real changes; with 'all', read every file",
  apply: (state, { value, negated }) => {
    if (value !== undefined && value !== "all")
      throw usageError(`option \`verify' expects "all" or no value, not '${value}'`);
    state.verify = negated ? undefined : (value ?? "verify");
  },
};
