import * as fs from "node:fs";
import { describe, expect, it, onTestFinished } from "vitest";
import { lstatIfExists, readFileIfExists, realPath } from "../../src/base/files.js";
import { loadNative } from "../../src/base/native.js";
import { expectSameAsGit, expectSameUpdate } from "../support/oracle.js";
import { createRepository, PAST, TSGIT } from "../support/sandbox.js";
import { mayUnshare } from "../support/tools.js";

/** With a name of up to 15 bytes in it, this is within the system's limit, but only from the top of the work tree. */
const DEEP = `${"d".repeat(203)}/`.repeat(20);

/** `sh` runs a script at the top, in which `$D` is the deep folder. */
function deepRepository(script) {
  const repo = createRepository();
  const sh = (text) =>
    expect(repo.run(["sh", "-ec", text], { env: { D: DEEP.slice(0, -1) } })).toMatchObject({ status: 0 });
  onTestFinished(() => sh("rm -rf d*"));
  sh(`mkdir -p $D; ${script}`);
  return { repo, sh };
}

describe.runIf(process.platform === "linux")("a path that is too long from the root", () => {
  describe.each(["1", "0"])("with TSGIT_NATIVE=%s", (TSGIT_NATIVE) => {
    const options = { env: { TSGIT_NATIVE }, stderr: true };

    it("is compared, listed, staged and part of a key", () => {
      const { repo, sh } = deepRepository(`
        for name in same touched edited gone dos; do echo $name >$D/$name; done
        echo '*.o' >$D/.gitignore; echo 'dos text' >$D/.gitattributes; ln -s same $D/link
        touch -h -d @${PAST} $D/* $D/.git*; git add .; git commit -qm deep
        touch -d @${PAST + 9} $D/touched; echo more >>$D/edited; rm $D/gone; ln -sfn other $D/link
        printf 'dos\\r\\n' >$D/dos; mkdir $D/é; echo >$D/é/new; echo >$D/new; echo >$D/new.o`);
      const quiet = { ...options, stderr: false };
      for (const line of [
        "diff-files",
        "ls-files -mdo --exclude-standard",
        "ls-files --eol",
        "diff-index -p HEAD",
      ])
        expectSameAsGit(repo, line.split(" "), quiet);
      const key = repo.tsgitOutput(["fingerprint"], options);
      const status = repo.tsgit(["status", "--porcelain", "--ignored"], options);
      expectSameUpdate(repo, ["update-index", "--refresh"], quiet);
      expect(status).toMatchObject({ stdout: repo.git("status", "--porcelain", "--ignored"), stderr: "" });
      expectSameUpdate(repo, ["update-index", "--add", "--remove", "--stdin"], {
        ...quiet,
        input: repo.git("-c", "core.quotePath=false", "ls-files", "-mo", "--exclude-standard"),
      });
      sh("git add -A");
      expect(key).toContain(repo.git("write-tree").trim());
    });

    it("is followed into a repository whose own files are that deep", () => {
      const inner = DEEP.slice(0, -204);
      const { repo, sh } = deepRepository(`
        echo one >$D/file; (cd ${inner}; git init -q --template=; git add .; git commit -qm one)
        git add . 2>/dev/null; git commit -qm outer`);
      const key = repo.tsgitOutput(["fingerprint"], options);
      sh("echo two >>$D/file");
      expectSameAsGit(repo, ["status", "--porcelain=v2"], options);
      expect(repo.tsgitOutput(["fingerprint"], options)).not.toBe(key);
    });

    it("is out of reach, as for git, if it is too long from the top as well", () => {
      const name = "n".repeat(30);
      const { repo } = deepRepository(`
        mkdir ${name}; echo >${name}/file; (cd ${DEEP.slice(0, 204)}; mv ../${name} ${DEEP.slice(204)})
        git update-index --add --cacheinfo 100644,$(git hash-object -w /dev/null),$D/${name}/file`);
      expectSameUpdate(repo, ["update-index", "--remove", `${DEEP}${name}/file`], {
        ...options,
        stderr: false,
      });
      repo.git("commit", "-qm", "out of reach");
      repo.run(["sh", "-c", `cd ${DEEP.slice(0, 204)}; echo >${DEEP.slice(204)}${name}/new`]);
      for (const line of ["ls-files -o", "diff-index HEAD"])
        expectSameAsGit(repo, line.split(" "), { env: options.env });
      for (const args of [["fingerprint"], ["status", "--verify"], ["diff-files", "--verify"]])
        expect(repo.tsgit(args, options)).toMatchObject({
          status: 128,
          stderr: expect.stringContaining("File name too long"),
        });
    });
  });

  it("can be read and resolved at any length, and leaves no descriptor open", async () => {
    const { repo } = deepRepository(`
      mv ${DEEP.slice(0, 204)} inner; mkdir -p $D; echo text >inner/${DEEP.slice(204)}file
      ln -s ../.. inner/${DEEP.slice(204)}up; ln -s loop inner/${DEEP.slice(204)}loop; mv inner $D`);
    const folder = `${repo.root}/${DEEP}inner/${DEEP.slice(204)}`;
    const descriptors = () => fs.readdirSync("/proc/self/fd").length;
    const before = descriptors();
    for (let round = 0; round < 20; round++) expect(String(readFileIfExists(`${folder}file`))).toBe("text\n");
    for (const path of [`${folder}absent`, `${folder}file/below`, `${repo.root}/absent/${DEEP}`])
      expect(lstatIfExists(path)).toBeUndefined();
    expect(realPath(`${folder}up/`)).toBe(folder.slice(0, -2 * 204 - 1));
    expect(() => realPath(`${folder}loop`)).toThrow("ELOOP");
    expect(descriptors()).toBeLessThanOrEqual(before + 2);
    await Promise.resolve();
    expect(descriptors()).toBeLessThanOrEqual(before);
  });

  it.skipIf(!loadNative({})?.inotify)("can be watched", () => {
    const { repo, sh } = deepRepository(":");
    const { inotify } = loadNative({});
    const watcher = inotify.open();
    onTestFinished(() => inotify.close({ watcher }));
    const IN_CREATE = 0x100;
    const fileSystem = new Uint32Array(1);
    const watch = (path) =>
      inotify.addWatch({ watcher, path: Buffer.from(`${repo.root}/${path}\0`), mask: IN_CREATE, fileSystem });
    expect([watch(DEEP), watch(`absent/${DEEP}`), watch(`${DEEP}absent`)]).toEqual([1, -2, -2]);
    expect(fileSystem[0]).toBe(fs.statfsSync(repo.root).type >>> 0);
    sh("echo >$D/created");
    const target = Buffer.alloc(1024);
    expect(target.toString("latin1", 0, inotify.readEvents({ watcher, target }))).toContain("created");
  });

  it.runIf(mayUnshare())("is not taken for gone where /proc is missing", () => {
    const { repo } = deepRepository("echo one >$D/file; git add .; echo two >$D/file");
    const withoutProc = ["unshare", "-m", "sh", "-c", 'mount -t tmpfs none /proc && exec "$@"', "sh"];
    expect(repo.run([...withoutProc, ...TSGIT, "fingerprint"])).toMatchObject({
      status: 128,
      stderr: expect.stringContaining("File name too long"),
    });
  });
});
