import type { ByteString } from "../../base/bytes.js";
import { Failure } from "../../base/errors.js";
import { formatMode, isDirectory, isGitlink } from "../../base/modes.js";
import type { LineEndings } from "../../listing/facts.js";
import type { ListedEntry } from "../../listing/request.js";

/** The parts of a line that depend on other options. */
export interface ShownParts {
  readonly path: ByteString;
  readonly objectName: () => string;
  readonly endings: LineEndings | undefined;
}

function objectType({ workspace, position }: ListedEntry): string {
  const mode = workspace.index.entries.mode(position);
  return isGitlink(mode) ? "commit" : isDirectory(mode) ? "tree" : "blob";
}

function objectSize(entry: ListedEntry): string {
  const { objects, index } = entry.workspace;
  return objectType(entry) === "blob" ? String(objects.info(index.entries.oid(entry.position)).size) : "-";
}

const FIELDS: Readonly<Record<string, (entry: ListedEntry, shown: ShownParts) => ByteString | undefined>> = {
  "(objectmode)": ({ workspace, position }) => formatMode(workspace.index.entries.mode(position)),
  "(objecttype)": objectType,
  "(objectname)": (_, { objectName }) => objectName(),
  "(objectsize)": objectSize,
  "(objectsize:padded)": (entry) => objectSize(entry).padStart(7),
  "(stage)": ({ workspace, position }) => String(workspace.index.entries.stage(position)),
  "(eolinfo:index)": (_, { endings }) => endings?.index,
  "(eolinfo:worktree)": (_, { endings }) => endings?.worktree,
  "(eolattr)": (_, { endings }) => endings?.attribute,
  "(path)": (_, { path }) => path,
};

function badFormat(placeholder: ByteString | undefined, rest: ByteString): Failure {
  const problem = rest.startsWith("(") ? "end in ')'" : "start with '('";
  const detail = placeholder === undefined ? `element '${rest}' does not ${problem}` : `%${placeholder}`;
  return new Failure("INVALID_ARGUMENT", `bad ls-files format: ${detail}`);
}

/** `--format`. As in git, a fault in it shows only when there is an entry to print. */
export function expandFormat(format: ByteString, entry: ListedEntry, shown: ShownParts): ByteString {
  return format.replace(
    /%(%|n|x[0-9a-fA-F]{2}|\([^)]*\))?/g,
    (_, placeholder: ByteString | undefined, at: number) => {
      if (placeholder === "%") return "%";
      if (placeholder === "n") return "\n";
      if (placeholder?.startsWith("x")) return String.fromCharCode(Number.parseInt(placeholder.slice(1), 16));
      const field = FIELDS[placeholder ?? ""];
      if (field === undefined) throw badFormat(placeholder, format.slice(at + 1));
      return field(entry, shown) ?? "";
    },
  );
}
