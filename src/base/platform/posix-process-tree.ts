import { existsSync, readdirSync, readFileSync } from "node:fs";

/** Empty where the system has no such list. */
function childrenByParent(): Map<number, number[]> {
  const children = new Map<number, number[]>();
  for (const name of existsSync("/proc/self/stat") ? readdirSync("/proc") : []) {
    try {
      const parent = Number(
        /^\d/.test(name) && /\) \S (\d+) [^)]*$/.exec(readFileSync(`/proc/${name}/stat`, "latin1"))?.[1],
      );
      if (parent > 0) children.set(parent, [...(children.get(parent) ?? []), Number(name)]);
    } catch {
      // It has just ended.
    }
  }
  return children;
}

/** A process group would be simpler, but would cut the program off from the terminal. */
export function endProcessTree(root: number): void {
  const children = childrenByParent();
  const family = new Set([root]);
  for (const pid of family) {
    for (const each of children.get(pid) ?? []) family.add(each);
    try {
      process.kill(pid);
    } catch {
      // It has ended by itself, or is not ours to end.
    }
  }
}
