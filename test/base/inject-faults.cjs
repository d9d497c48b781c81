// Makes a library call again and again. Each time, one of the ways in which it reads the file system is broken.
// Usage, in a repository: inject-faults.cjs <library> <call> <"bug" or an errno>
const fs = require("node:fs");
const [library, call, kind] = process.argv.slice(2);

const CALLS = {
  status: (repository) => repository.status({ ignored: true }),
  lsFiles: (repository) => repository.lsFiles({ others: true, modified: true, excludeStandard: true }),
  diffIndex: (repository) => repository.diffIndex("HEAD", { verify: true }),
  fingerprint: (repository) => repository.fingerprint(),
  async updateIndex(repository) {
    await repository.updateIndex((index) => index.update(["edited", "folder/new.crlf"], { add: true }));
    return [await repository.lsFiles(), fs.readFileSync(".git/hook-ran", "utf8")];
  },
  async watch(repository) {
    const view = await repository.watch();
    return view.status().finally(() => view.close());
  },
};

const READERS =
  "accessSync existsSync lstatSync statSync openSync readFileSync readdirSync readlinkSync".split(" ");
const { readFileSync, writeFileSync } = fs;
const index = readFileSync(".git/index");
const seen = new Set();
let broken;

function breakable(holder, name) {
  const real = holder[name];
  holder[name] = (path, ...rest) => {
    const access = `${name} ${path}`;
    if (access.includes(`${process.cwd()}`) && !access.includes(".lock")) seen.add(access);
    if (access !== broken) return real(path, ...rest);
    if (name === "existsSync") return false;
    throw kind === "bug"
      ? new TypeError("a bug")
      : Object.assign(new Error(kind), { code: kind, syscall: name });
  };
}

async function outcome({ openRepository, TsgitError }) {
  const warnings = [];
  writeFileSync(".git/index", index);
  writeFileSync(".git/hook-ran", "");
  try {
    const repository = await openRepository(".", { onWarning: (warning) => warnings.push(warning) });
    return JSON.stringify([await CALLS[call](repository), warnings]);
  } catch (error) {
    return error instanceof TsgitError && ["IO_ERROR", "UNEXPECTED"].includes(error.code)
      ? "failed"
      : `${error}`;
  }
}

async function main() {
  const tsgit = require(library);
  for (const name of READERS) breakable(fs, name);
  breakable(fs.realpathSync, "native");
  const right = await outcome(tsgit);
  const report = { right: JSON.parse(right), failed: [], wrong: {} };
  for (broken of [...seen]) {
    const answer = await outcome(tsgit);
    if (answer === "failed") report.failed.push(broken);
    else if (answer !== right) report.wrong[broken] = answer;
  }
  console.log(JSON.stringify(report));
}

main();
