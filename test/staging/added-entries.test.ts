import { expect, it } from "vitest";
import { Random } from "../../scripts/support/random.js";
import { AddedEntries } from "../../src/staging/added-entries.js";

it("knows what waits in each directory, through any additions and removals", () => {
  const random = new Random(1);
  const added = new AddedEntries();
  const model = new Set<string>();
  const somePath = () => Array.from({ length: 1 + random.below(3) }, () => random.pick(["a", "b"])).join("/");
  for (let step = 0; step < 2000; step++) {
    const [path, directory] = [somePath(), `${somePath()}/`];
    if (random.below(2)) {
      added.set({ path });
      model.add(path);
    } else {
      added.delete(path);
      model.delete(path);
    }
    const inside = [...model].filter((each) => each.startsWith(directory)).sort();
    expect([added.hasAnyIn(directory), added.pathsIn(directory).sort()]).toEqual([inside.length > 0, inside]);
  }
});

it("lists many directories without going through all entries for each", () => {
  const added = new AddedEntries();
  for (let number = 0; number < 1000; number++) added.set({ path: `d${number}/e/f` });
  let looks = 0;
  added.byPath = new Proxy(added.byPath, {
    get(map, method) {
      looks += method === "has" || method === "get" ? 1 : map.size;
      return map[method].bind(map);
    },
  });
  for (let number = 0; number < 1000; number++)
    expect(added.pathsIn(`d${number}/`)).toEqual([`d${number}/e/f`]);
  expect(looks).toBeLessThan(5000);
});
