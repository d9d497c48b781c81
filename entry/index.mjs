// One copy of the code serves `import` and `require`, so there is one `TsgitError` and one queue of transactions.
import library from "./index.cjs";

export const { openRepository, TsgitError } = library;
