/** Stable: programs branch on these. Later releases may add codes. */
export type ErrorCode =
  /** Options that do not exist or do not go together. */
  | "USAGE"
  /** A value that makes no sense: a bad mode, object name, pathspec or revision. */
  | "INVALID_ARGUMENT"
  | "NOT_A_REPOSITORY"
  /** Another user owns the repository, and `safe.directory` does not list it. */
  | "UNSAFE_REPOSITORY"
  | "NO_WORK_TREE"
  | "INVALID_CONFIG"
  /** A repository format or extension that tsgit cannot read. */
  | "UNSUPPORTED"
  | "LIMIT_EXCEEDED"
  | "INDEX_CORRUPT"
  | "INDEX_LOCKED"
  | "OBJECT_MISSING"
  | "OBJECT_CORRUPT"
  /** A ref, `packed-refs` or a reftable is damaged. */
  | "REF_CORRUPT"
  /** The path is outside the work tree, inside `.git` or beyond a symbolic link. */
  | "INVALID_PATH"
  /** The index cannot take this path as asked: it is untracked, gone, or collides with a directory. */
  | "PATH_REJECTED"
  /** A filter, a change of encoding or a `core.safecrlf` check failed. */
  | "CONVERSION_FAILED"
  /** A file kept changing while it was being read. */
  | "FILE_CHANGED"
  | "IO_ERROR"
  | "ABORTED"
  /** A fault in tsgit or in the runtime, such as a lack of memory. */
  | "UNEXPECTED";
