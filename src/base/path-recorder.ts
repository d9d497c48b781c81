let listener: ((path: string) => void) | undefined;

/** `osPath` calls this for every path that goes to the system. */
export function notePathUsed(path: string): void {
  listener?.(path);
}

/** Runs `work`, which must not be asynchronous, and tells `onPath` of each path just before `work` uses it. */
export function recordingPaths<T>(onPath: (path: string) => void, work: () => T): T {
  const outer = listener;
  const own = (path: string): void => {
    // What `onPath` looks at is not `work`'s doing.
    listener = outer;
    try {
      onPath(path);
    } finally {
      listener = own;
    }
  };
  listener = own;
  try {
    return work();
  } finally {
    listener = outer;
  }
}
