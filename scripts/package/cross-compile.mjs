import * as fs from "node:fs";
import { join } from "node:path";
import { compileAddon, forMusl, hasCurrentMark } from "../build/addon.mjs";
import { compileClient, namedGit } from "../build/client.mjs";
import { compilerFor, installZig, ZIG_LIBRARY } from "./zig.mjs";

/** Node's name for each processor, and Zig's. */
const PROCESSORS = { x64: "x86_64", arm64: "aarch64" };
/** The oldest that Node 20 itself runs on. */
const GLIBC = "2.28";
const MACOS = { x64: "10.15", arm64: "11.0" };
/** musl gives a thread 128 KB of stack in all. */
const LARGEST_STACK_FRAME = 16 << 10;

/** Fills the `prebuilds` of the package in `folder`. Returns the paths of its `addons` and `clients`. */
export function crossCompile(folder) {
  installZig();
  const made = { addons: [], clients: [] };

  function make(compile, path, target, options) {
    console.error(`compiling ${path}`);
    const compiler = [...compilerFor(target), "-Werror", "-s"];
    const problem = compile({ ...options, output: join(folder, path), compiler });
    if (problem !== undefined) throw new Error(`${path}: ${problem}`);
  }

  function makeAddon(path, target, platform, flags) {
    make(compileAddon, path, target, { platform, flags });
    if (!hasCurrentMark(join(folder, path))) throw new Error(`${path} has lost its mark`);
    made.addons.push(path);
  }

  for (const [arch, processor] of Object.entries(PROCESSORS)) {
    const [linux, macos] = ["linux", "darwin"].map((platform) => `prebuilds/${platform}-${arch}`);
    const musl = `${processor}-linux-musl`;
    makeAddon(`${linux}/tsgit.node`, `${processor}-linux-gnu.${GLIBC}`, "linux", []);
    makeAddon(forMusl(`${linux}/tsgit.node`), musl, "linux", [`-Wframe-larger-than=${LARGEST_STACK_FRAME}`]);
    // Its name would otherwise be its path on this machine.
    makeAddon(`${macos}/tsgit.node`, `${processor}-macos.${MACOS[arch]}`, "darwin", [
      "-Wl,-install_name,tsgit.node",
    ]);
    // A static program needs no C library of the system's, so this one serves both.
    make(compileClient, `${linux}/client/tsgit`, musl, { flags: ["-static"] });
    made.clients.push(`${linux}/client/tsgit`, namedGit(`${linux}/client/tsgit`));
  }
  return made;
}

/** The clients contain parts of musl and of Zig's own library. */
export function addLicences(folder) {
  const read = (file) => fs.readFileSync(join(ZIG_LIBRARY, file), "utf8");
  // Zig is under the MIT licence too, but this copy of it names only whoever put Zig on npm.
  const zig = read("LICENSE").replace(/^Copyright .*/m, "Copyright (c) Zig contributors\n$&");
  for (const notice of [`musl\n\n${read("libc/musl/COPYRIGHT")}`, `Zig\n\n${zig}`])
    fs.appendFileSync(join(folder, "dist/THIRD-PARTY-LICENSES.txt"), `\n${"-".repeat(80)}\n\n${notice}`);
}
