import type { ByteString } from "../../base/bytes.js";
import { Failure } from "../../base/errors.js";
import { lstatIfExists } from "../../base/files.js";
import type { ObjectId } from "../../base/hash.js";
import { headTree, requireRevision, revisionIfReadable, treeOfRevision } from "../../objects/revision.js";
import { absolutePath } from "../../paths/absolute.js";
import { resolveUserPath } from "../../paths/user-path.js";
import type { Workspace } from "../../workspace/workspace.js";
import { usageError } from "../arguments.js";
import { isRange } from "./option-values.js";

/* Git's diff commands take revisions too, so without `--` an operand must prove that it is a path. */

const ADVICE =
  "Use '--' to separate paths from revisions, like this:\n'git <command> [<revision>...] -- [<file>...]'";

function refuse(summary: ByteString): never {
  throw new Failure("INVALID_ARGUMENT", summary);
}

function namesFile({ repository }: Workspace, operand: ByteString): boolean {
  const { workTree } = repository;
  if (workTree === undefined) return false;
  const base = operand.startsWith(":/") ? workTree : `${workTree}/${repository.prefix}`;
  return lstatIfExists(absolutePath(base, operand.replace(/^:[/!^]/, ""))) !== undefined;
}

function isPath(workspace: Workspace, operand: ByteString): boolean {
  return /^:\(|[*?[]/.test(operand.replace(/\\./gs, "")) || namesFile(workspace, operand);
}

/** `:<path>` and `:<stage>:<path>` name a blob in the index. */
function indexedObject(workspace: Workspace, operand: ByteString): ObjectId | undefined {
  const [, stage = "0", path] = /^:(?:([0-3]):)?([^/].*)$/s.exec(operand) ?? [];
  if (path === undefined) return undefined;
  return workspace.findEntry(/^\.\.?\//.test(path) ? resolveUserPath(path, workspace.repository) : path, [
    Number(stage),
  ])?.oid;
}

/** A revision is resolved once for each command: `main~9999` is a long walk, and a ref may move meanwhile. */
const resolved = new WeakMap<Workspace, Map<ByteString, ObjectId | undefined>>();

function objectNamed(workspace: Workspace, name: ByteString): ObjectId | undefined {
  if (name.startsWith(":")) return indexedObject(workspace, name);
  const known = resolved.get(workspace) ?? new Map<ByteString, ObjectId | undefined>();
  resolved.set(workspace, known);
  if (!known.has(name)) known.set(name, revisionIfReadable(workspace.repository, workspace.objects, name));
  return known.get(name);
}

/** The values of `--find-object`. */
export function objectsNamed(workspace: Workspace, names: readonly ByteString[]): ObjectId[] {
  return names.map((name) => {
    const oid = objectNamed(workspace, name);
    if (oid === undefined) throw usageError(`unable to resolve '${name}'`);
    return oid;
  });
}

/** Ranges and exclusions count too, though no diff command here can use them. */
function isRevision(workspace: Workspace, operand: ByteString): boolean {
  if (operand === "..") return false;
  const exists = (name: ByteString): boolean => objectNamed(workspace, name) !== undefined;
  const ends = /^(.*?)\.\.\.?(.*)$/s.exec(operand)?.slice(1);
  return ends?.every((end) => exists(end || "HEAD")) || exists(operand.replace(/^\^|\^(?:[!@]|-\d*)$/, ""));
}

/** The tree of a revision, or with `mergeBase` that of the commit where its history and HEAD's part. */
export async function treeNamed(
  workspace: Workspace,
  revision: ByteString,
  mergeBase: boolean | undefined,
): Promise<ObjectId> {
  const { repository, objects } = workspace;
  // Otherwise git takes an excluded revision for the revision itself.
  if (mergeBase && revision.startsWith("^")) refuse("--merge-base does not work with ranges");
  const name = revision.replace(/^\^/, "");
  const oid = resolved.get(workspace)?.get(name) ?? requireRevision(repository, objects, name);
  const tree = treeOfRevision(objects, name, oid);
  return mergeBase ? (await import("../../status/branch-point.js")).branchPointTree(workspace, oid) : tree;
}

/** The old side of `diff`: the one commit or tree that was named, or else HEAD's tree, which an unborn branch lacks. */
export async function treeToCompare(
  workspace: Workspace,
  revisions: readonly ByteString[],
  mergeBase: boolean | undefined,
): Promise<ObjectId | undefined> {
  const { repository, objects } = workspace;
  if (revisions.length === 0)
    return mergeBase ? treeNamed(workspace, "HEAD", true) : headTree(repository, objects);
  const unsupported = (what: string): Failure =>
    usageError(
      `${what} is not supported by tsgit, which compares one commit with the work tree or the index`,
    );
  const names = revisions.map((revision) => revision.replace(/^\^/, ""));
  for (const name of names) {
    if (isRange(name)) throw unsupported(`the range '${name}'`);
    const oid = objectNamed(workspace, name);
    if (oid !== undefined && objects.has(oid) && objects.info(oid).type === "blob")
      throw unsupported(`comparing the blob '${name}'`);
  }
  if (names.length > 1) throw unsupported(`comparing two commits ('${revisions[0]}' and '${revisions[1]}')`);
  return treeNamed(workspace, revisions[0], mergeBase);
}

/** `args` run from an operand to the end of the command line. */
export function startsWithRevision(workspace: Workspace, args: readonly ByteString[]): boolean {
  const [first] = args;
  if (!isRevision(workspace, first)) return false;
  if (!args.includes("--") && namesFile(workspace, first))
    refuse(`ambiguous argument '${first}': both revision and filename\n${ADVICE}`);
  return true;
}

/** `args` run from the first operand that is no revision to the end. Returns them, if all are paths. */
export function checkPaths(workspace: Workspace, args: readonly ByteString[]): readonly ByteString[] {
  const [first, ...others] = args;
  if (args.includes("--") || first.startsWith("^")) refuse(`bad revision '${first}'`);
  if (!isPath(workspace, first) && /^:\w/.test(first))
    refuse(`path '${first.replace(/^:(?:[0-3]:)?/, "")}' is not in the index at that stage`);
  if (!isPath(workspace, first))
    refuse(`ambiguous argument '${first}': unknown revision or path not in the working tree.\n${ADVICE}`);
  for (const operand of others) {
    if (operand.startsWith("-")) refuse(`option '${operand}' must come before non-option arguments`);
    if (!isPath(workspace, operand)) {
      refuse(
        `${operand}: no such path in the working tree.\nUse 'git <command> -- <path>...' to specify paths that do not exist locally.`,
      );
    }
  }
  return args;
}
