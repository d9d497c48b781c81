/* What both the man page and the command reference say beside the option tables. */

export const EXIT_CODES = [
  ["0", "success"],
  [
    "1",
    "differences were found (--quiet, --exit-code), a file needs an update (--refresh), a pathspec matched nothing (--error-unmatch), or no server is running (server status)",
  ],
  ["2", "--check found errors; 3 if --exit-code also found differences"],
  ["128", "a failure; the index is as it was"],
  ["129", "an unknown or refused option, or -h"],
] as const;

export const ENVIRONMENT = [
  ["TSGIT_NATIVE=0", "scan in TypeScript, even if the native addon is there"],
  [
    "TSGIT_TRACE=1",
    "print one JSON line on standard error that says whether the addon ran (backend), and counts the index entries and the files that were checked (lstat), too recent to trust (racy), read (hashed) and marked to be read again (smudged). The server's client first prints one that says whether the call was served, and if not, why",
  ],
  ["TSGIT_SERVER=0", "run the ordinary command, even if the server's client is on the PATH"],
  ["NO_COLOR", "no colour in diff, explain and status, or with --color=auto"],
  [
    "core.indexLockTimeout",
    "how many milliseconds to wait for a busy index.lock: 1000 by default, 0 to fail at once, -1 for ever",
  ],
] as const;
