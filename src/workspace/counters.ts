/** The work that one operation did. `TSGIT_TRACE=1` prints it. */
export interface Counters {
  backend: "native" | "typescript";
  /** In the index, as it was read. */
  entries: number;
  /** Calls for the paths of entries; those for the directories on the way are not counted. */
  lstat: number;
  /** Entries whose stat data matched but was too recent to prove anything. */
  racy: number;
  /** Files whose content was read. */
  hashed: number;
  smudged: number;
}
