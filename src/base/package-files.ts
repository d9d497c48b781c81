import { readFileSync } from "node:fs";
import { type ByteString, fromText } from "./bytes.js";
import { realPath } from "./files.js";

/** What the build puts into the library's own code, since a host's bundler takes that away from the package. */
interface Embedded {
  readonly workerSource: string;
  /** Text that only an addon made from this release's sources holds. */
  readonly addonMark: string;
}

declare const EMBEDDED: Embedded | undefined;

/** Undefined in the command, which never leaves its package. */
export const embedded: Embedded | undefined = typeof EMBEDDED === "undefined" ? undefined : EMBEDDED;

/** This module lies two folders below the package's root, both as source and inside tsgit's own bundles. */
export function packageFile(relativePath: string): string {
  return [__dirname, "..", "..", relativePath].join("/");
}

/** As it is shown to the user: absolute, with symbolic links resolved. */
export function packageFolder(): ByteString {
  return realPath(fromText(packageFile("")));
}

/** False in a host's bundle, where `packageFile` would name the files of a stranger. */
export function isInOwnPackage(): boolean {
  if (embedded === undefined) return true;
  if (typeof __dirname !== "string" || !/[/\\]dist[/\\]bundle$/.test(__dirname)) return false;
  try {
    return JSON.parse(readFileSync(packageFile("package.json"), "utf8")).name === "tsgit";
  } catch {
    return false;
  }
}
