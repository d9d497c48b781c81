// The public library. Whatever is exported here must keep working in every later release.
export type { ErrorCode } from "./base/error-codes.js";
export { TsgitError } from "./library/error.js";
export { openRepository } from "./library/open-repository.js";
export type {
  DiffFilesOptions,
  ExplainOptions,
  ExplainResult,
  FileChange,
  FileExplanation,
  IndexTransaction,
  ListedFile,
  LsFilesOptions,
  OpenOptions,
  PathInput,
  Repository,
} from "./library/types.js";
