import { SHA1 } from "../../src/base/hash.js";
import { parseBoolean } from "../../src/base/setting-values.js";
import { parseCacheInfo, parseIndexInfo, pathOfLine } from "../../src/commands/update-index/input-formats.js";
import { parseAnswer } from "../../src/monitor/daemon.js";
import { parsePathspec } from "../../src/paths/pathspec.js";
import { overridingEntries } from "../../src/repository/config/overrides.js";
import { parseConfigText } from "../../src/repository/config/syntax.js";
import { RequestReader } from "../../src/server/protocol.js";
import { parseAttributeLines } from "../../src/worktree/attribute-rules.js";
import { IgnoreList, rulesIn } from "../../src/worktree/ignore-list.js";
import type { Target } from "./target.js";

const PATHS = ["a", "src/main.c", "src/deep/er/A.O", `${"a".repeat(60)}/${"a".repeat(60)}`, "\xff/[x]"];
const PATTERNS = ["*.[oa]", "!/src/**/[[:upper:]-z].O", "*a*a*a*a*b", "**/**/deep/", "\\[x\\]\\ ", "[!a-c]?"];

function textTarget(samples: readonly string[], run: (text: string) => unknown): Target {
  return {
    samples: samples.map((text) => Buffer.from(text, "latin1")),
    run: (bytes) => run(bytes.toString("latin1")),
  };
}

/** In two pieces, and mostly with the right length before it: a wrong one would be all that is ever tried. */
function readRequest(fields: string): unknown {
  const bytes = Buffer.from(`\0\0\0\0${fields}`, "latin1");
  bytes.writeUInt32BE(
    fields.length % 8 === 0 ? bytes.readUInt32BE(Math.min(4, fields.length)) : fields.length,
  );
  const [reader, cut] = [new RequestReader(), fields.length % 7];
  return reader.add(bytes.subarray(0, cut)) ?? reader.add(bytes.subarray(cut));
}

export const TEXT_TARGETS: Record<string, Target> = {
  config: textTarget(
    ['\xef\xbb\xbf[core]\r\n\tbare = 0x1k ; note\n[a "b\\"c"] flag\nv = " x\\n" y\\\n z\n[old.style]\n'],
    (text) => parseConfigText(text, "sample").map(({ value }) => parseBoolean(value)),
  ),
  "config in the environment": textTarget(["'a.b'='it'\\''s' 'a.c'= 'a.d=e'"], (text) =>
    overridingEntries({ GIT_CONFIG_PARAMETERS: text }),
  ),
  ignore: textTarget([`# note\n${PATTERNS.join("\r\n")}`], (text) => {
    const list = new IgnoreList(rulesIn(text, ".gitignore"), { ignoreCase: text.length % 2 === 0 });
    return PATHS.map((path) => list.ruleFor(path, path.length % 2 === 0));
  }),
  attributes: textTarget([`[attr]m -a b=c\n"q\\303 x" m !text\n${PATTERNS.join(" eol=lf\n")}`], (text) => {
    const { rules } = parseAttributeLines(text.split("\n"), {
      name: "sample",
      base: "",
      ignoreCase: false,
      warn: () => {},
    });
    return rules.map(({ pattern }) => PATHS.map((path) => pattern.matches(path, false)));
  }),
  pathspec: textTarget(
    [
      [":(top,icase,attr:a=b\\,c -d)src/*", ":!../x/./", ":(glob,exclude)**/a", ":/:a", ...PATTERNS].join(
        "\n",
      ),
    ],
    (text) => {
      const pathspec = parsePathspec(text.split("\n"), {
        prefix: "src/",
        workTree: undefined,
        env: {},
        whenEmpty: "cwd",
        attributesOf: () => new Map(),
      });
      return [
        pathspec.literalPrefixes(),
        pathspec.commonDirectory(),
        PATHS.map((path) => [pathspec.matches(path), pathspec.matchDirectory(`${path}/`)]),
      ];
    },
  ),
  "the daemon's answer": textTarget(["0012builtin:0.1:2\x000008a/b\x000000", "0000"], parseAnswer),
  "a request to the server": textTarget(
    ["status\0", "run\0/a/\xff\x0080\x002\0status\0-z\0HOME=/h\0__proto__=x\0", "run\0/\0\x000\0"],
    readRequest,
  ),
  "--index-info": textTarget(
    [`100644 blob ${SHA1.emptyBlobId} 2\t"a\\tb\\303"`, `100755,${SHA1.emptyBlobId},x`, '"quoted\\n"'],
    (text) => [parseCacheInfo(text, SHA1) ?? pathOfLine(text), parseIndexInfo(text, SHA1, false)],
  ),
};
