import * as fs from "node:fs";
import { dirname, join } from "node:path";
import { expect, it } from "vitest";
import { PROJECT } from "./support/sandbox.js";

const SOURCE = join(PROJECT, "src");

/** Each file's imports, those of types and those made on demand included. */
const IMPORTS = new Map(
  fs
    .readdirSync(SOURCE, { recursive: true })
    .filter((file) => file.endsWith(".ts"))
    .map((file) => [
      file,
      Array.from(
        fs.readFileSync(join(SOURCE, file), "utf8").matchAll(/(?:from |import\()"(\.[^"]*)\.js"/g),
        ([, imported]) => join(dirname(file), `${imported}.ts`),
      ),
    ]),
);

it("imports point down the table in docs/architecture.md", () => {
  const rows = fs.readFileSync(join(PROJECT, "docs/architecture.md"), "utf8").match(/^\| `src\/[^|]*/gm);
  const rankOf = (file) => rows.findIndex((row) => row.includes(`\`src/${file.split("/")[0]}\``));
  const upward = [...IMPORTS].flatMap(([file, imports]) =>
    imports.filter((imported) => rankOf(imported) < rankOf(file)).map((imported) => `${file} -> ${imported}`),
  );
  expect([[...IMPORTS.keys()].filter((file) => rankOf(file) < 0), upward]).toEqual([[], []]);
});

it("the library tells time and waits only through base/clock.ts, which fake timers do not reach", () => {
  const faked =
    /(?<!socket\.)\b(?:set(?:Timeout|Interval|Immediate)|queueMicrotask|nextTick|hrtime|Date\.now|new Date)\b[.(]|\bperformance\.|"node:timers/;
  const offenders = [...IMPORTS.keys()].filter(
    (file) => !/^(?:commands|server)\//.test(file) && faked.test(fs.readFileSync(join(SOURCE, file), "utf8")),
  );
  expect(offenders).toEqual(["base/clock.ts"]);
});

it("only base/platform asks which system this is", () => {
  const asks = /process\.platform\s*[=!]=|\[process\.platform\]|process\.gete?uid|"(?:win32|darwin)"/;
  const askers = [...IMPORTS.keys()].filter((file) => asks.test(fs.readFileSync(join(SOURCE, file), "utf8")));
  expect([...new Set(askers.map(dirname))]).toEqual(["base/platform"]);
});

it("no file imports itself, however indirectly", () => {
  const inCycle = [...IMPORTS].filter(([file, imports]) => {
    const reached = new Set(imports);
    for (const next of reached) for (const imported of IMPORTS.get(next)) reached.add(imported);
    return reached.has(file);
  });
  expect(inCycle.map(([file]) => file)).toEqual([]);
});

it("only the files that were thought of with the server in mind can write a file or start a program", () => {
  const acts =
    /\b(?:(?:append|copy|write)File|ch(?:mod|own)|cp|link|l?utimes|mkd(?:ir|temp)|rename|rm(?:dir)?|symlink|truncate|unlink)Sync\(|openSync\(.*"(?:[wa]|r\+)|\b(?:spawn|execFile|exec)(?:Sync)?\((?<!\.exec\()|createWriteStream|"node:fs\/promises"/;
  const textOf = (file) => fs.readFileSync(join(SOURCE, file), "utf8");
  const unguarded = [...IMPORTS.keys()].filter(
    (file) => acts.test(textOf(file)) && !/requireOwnProcess\(|isSharedProcess\(/.test(textOf(file)),
  );
  // These act in a transaction or on a temporary file, on Windows, or on the server's own socket.
  const reachedOnlyThroughAGuard =
    /^(?:staging\/|objects\/writing\/|repository\/write-policy|worktree\/directory-time-probe|base\/platform\/|server\/(?:control|lifetime))/;
  expect(unguarded.length).toBeGreaterThan(5);
  expect(unguarded.filter((file) => !reachedOnlyThroughAGuard.test(file))).toEqual([]);
});
