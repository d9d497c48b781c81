// The public library. Whatever is exported here must keep working in every later release.
export type { ErrorCode } from "./base/error-codes.js";
export { TsgitError } from "./library/error.js";
export { openRepository } from "./library/open-repository.js";
export type {
  BranchStatus,
  DiffFilesOptions,
  DiffIndexOptions,
  ExplainOptions,
  ExplainResult,
  FileChange,
  FileExplanation,
  FileHash,
  Fingerprint,
  FingerprintOptions,
  HashFilesOptions,
  IndexTransaction,
  ListedFile,
  LiveRepository,
  LsFilesOptions,
  OpenOptions,
  PathInput,
  Repository,
  StatusItem,
  StatusOptions,
  TreeChange,
} from "./library/types.js";
