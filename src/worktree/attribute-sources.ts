import { type ByteString, beforeNul, fromBuffer } from "../base/bytes.js";
import { couldNotLook } from "../base/could-not-look.js";
import { Failure, ioFailure } from "../base/errors.js";
import { lstatIfExists, statIfExists } from "../base/files.js";
import { gitInstallation } from "../base/git-installation.js";
import { environmentSwitch } from "../base/setting-values.js";
import { isOverLimit, LARGEST_WHOLE_FILE, readWholeFile } from "../base/whole-file.js";
import { absolutePath } from "../paths/absolute.js";
import { userConfigPath } from "../repository/config/home.js";
import type { Repository } from "../repository/repository.js";
import { type AttributeFile, parseAttributeLines } from "./attribute-rules.js";
import type { AttributeTree } from "./attribute-tree.js";
import { ruleFileText } from "./rule-file.js";

/** Git ignores a larger file. */
const LARGEST_FILE = LARGEST_WHOLE_FILE - 1;

/** The blob that the index holds for a path. One above `largest` is a failure. */
export type IndexedContent = (path: ByteString, largest?: number) => Buffer | undefined;

/** Finds and reads the files that hold attributes. One that cannot be read is passed over with a warning. */
export class AttributeSources {
  private readonly ignoreCase: boolean;
  /** Where relative names start from. */
  private readonly top: ByteString;

  constructor(
    private readonly repository: Repository,
    private readonly indexed: IndexedContent,
    private readonly tree: AttributeTree | undefined,
  ) {
    this.ignoreCase = repository.config.boolean("core.ignorecase") ?? false;
    this.top = repository.workTree ?? repository.context.cwd;
  }

  systemFile(): AttributeFile | undefined {
    const { env } = this.repository.context;
    if (environmentSwitch(env, "GIT_ATTR_NOSYSTEM")) return undefined;
    return this.outsideWorkTree(gitInstallation(env).attributesFile);
  }

  userFile(): AttributeFile | undefined {
    const name = this.repository.config.path("core.attributesfile");
    return this.outsideWorkTree(name ?? userConfigPath(this.repository.context.env, "attributes"));
  }

  infoFile(): AttributeFile | undefined {
    return this.outsideWorkTree(`${this.repository.commonDir}/info/attributes`);
  }

  /** `directory` is "" for the top, else it has a closing slash. */
  directoryFile(directory: ByteString): AttributeFile | undefined {
    const name = `${directory}.gitattributes`;
    return this.parse(this.linesOfTrackable(name), name, directory);
  }

  private linesOfTrackable(name: ByteString): ByteString[] | undefined {
    if (this.tree !== undefined) return this.linesInBlob(name);
    // Inside `.git` there is no work tree, but the repository is not bare, and git still reads the files.
    const { workTree, config } = this.repository;
    if (workTree === undefined && config.boolean("core.bare") !== false) return undefined;
    return this.linesOnDisk(name, lstatIfExists) ?? this.linesInBlob(name);
  }

  private outsideWorkTree(name: ByteString | undefined): AttributeFile | undefined {
    if (!name) return undefined;
    this.repository.context.dependsOn?.(absolutePath(this.top, name));
    return this.parse(this.linesOnDisk(name, statIfExists), name, "");
  }

  private parse(
    lines: ByteString[] | undefined,
    name: ByteString,
    base: ByteString,
  ): AttributeFile | undefined {
    const { warn } = this.repository.context;
    return lines && parseAttributeLines(lines, { name, base, ignoreCase: this.ignoreCase, warn });
  }

  private linesOnDisk(name: ByteString, stat: typeof statIfExists): ByteString[] | undefined {
    const path = absolutePath(this.top, name);
    let content: Buffer;
    try {
      const stats = stat(path);
      if (stats === undefined) return undefined;
      if (stats.isSymbolicLink())
        return this.skip(`unable to access '${name}': Too many levels of symbolic links`);
      if (!stats.isFile()) return [];
      if (stats.nlink > 1) this.repository.context.dependsOn?.(path);
      content = readWholeFile(path, LARGEST_FILE);
    } catch (error) {
      if (isOverLimit(error)) return this.skip(`ignoring overly large gitattributes file '${name}'`);
      // After a fault of the system this fails: going on without the file's rules would store wrong content.
      const cause = error instanceof Failure ? error.cause : error;
      couldNotLook(this.repository.context, ioFailure("unable to access", name, cause), {});
      return undefined;
    }
    return ruleFileText(content, name, this.repository.context.warn).split(/\r?\n/);
  }

  /** Git is less forgiving with a blob than with a file: it keeps a byte-order mark and stops at a NUL. */
  private linesInBlob(name: ByteString): ByteString[] | undefined {
    let content: Buffer | undefined;
    try {
      content = this.tree ? this.tree.content(name, LARGEST_FILE) : this.indexed(name, LARGEST_FILE);
    } catch (error) {
      if (!isOverLimit(error)) throw error;
      return this.skip(`ignoring overly large gitattributes blob '${name}'`);
    }
    if (content === undefined) return undefined;
    const place = this.tree ? "the tree" : "the index";
    const { warn } = this.repository.context;
    if (ruleFileText(content, name, warn).length < content.length) {
      warn(`'${name}' in ${place} starts with a byte-order mark, so its first line does not apply`);
    }
    return beforeNul(fromBuffer(content)).split("\n");
  }

  private skip(warning: ByteString): undefined {
    this.repository.context.warn(warning);
    return undefined;
  }
}
