// A long-running filter for tests. It upper-cases content, unless the file's name asks it to misbehave.
// Usage: process-filter.cjs <log file> [<capability>...]
const fs = require("node:fs");

const [logFile, ...capabilities] = process.argv.slice(2);
const log = (event) => fs.appendFileSync(logFile, `${event}\n`);

function readExactly(count) {
  const bytes = Buffer.alloc(count);
  for (let filled = 0; filled < count; ) {
    const arrived = fs.readSync(0, bytes, filled, count - filled);
    if (arrived === 0) {
      log("stop");
      process.exit(0);
    }
    filled += arrived;
  }
  return bytes.toString("latin1");
}

function* packets() {
  const readLength = () => Number.parseInt(readExactly(4), 16);
  for (let length = readLength(); length > 0; length = readLength()) yield readExactly(length - 4);
}

const write = (text) => fs.writeFileSync(1, text, "latin1");
const packet = (text) => (text.length + 4).toString(16).padStart(4, "0") + text;
const list = (...lines) => `${lines.map((line) => packet(`${line}\n`)).join("")}0000`;

const MISBEHAVIOUR = {
  error: () => write(list("status=error")),
  abort: () => write(list("status=abort")),
  "late-error": () => write(list("status=success") + list("half") + list("status=error")),
  "odd-status": () => write(list("status=odd")),
  nonsense: () => write("what?"),
  die: () => process.exit(1),
  hang: () => log(`hang ${process.pid}`),
};

function answer(name) {
  // "eager" is answered while it is still being sent.
  const content = name === "eager" ? packets() : [...packets()];
  if (name in MISBEHAVIOUR) return MISBEHAVIOUR[name]();
  write(list("status=success"));
  for (const data of content) write(packet(data.replace(/[a-z]+/g, (run) => run.toUpperCase())));
  write(list() + list());
}

log("start");
Array.from(packets());
write(list("git-filter-server", "version=2"));
Array.from(packets());
write(list(...capabilities.map((name) => `capability=${name}`)));
for (;;) answer([...packets()].find((line) => line.startsWith("pathname=")).slice("pathname=".length, -1));
