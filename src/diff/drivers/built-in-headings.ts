import { type LineMatcher, matcherOf } from "../lines/posix-regex.js";

/* What git's built-in diff drivers take for the line that opens a function or section. */

export interface HeadingRule {
  readonly match: LineMatcher;
  /** A line that matches is no heading. */
  readonly rejects?: boolean;
  /** No line that starts with white space can match. */
  readonly isUnindented?: boolean;
}

function rejecting(...patterns: RegExp[]): HeadingRule[] {
  return patterns.map((pattern) => ({ match: matcherOf(pattern), rejects: true }));
}

/** The heading is the line without its indent. */
function indented(...starts: RegExp[]): HeadingRule[] {
  return starts.map(({ source, flags }) => ({
    match: matcherOf(new RegExp(`^[ \\t]*((?:${source}).*)`, `${flags}s`)),
  }));
}

function wholeLine(...starts: RegExp[]): HeadingRule[] {
  return starts.map(({ source, flags }) => ({
    match: matcherOf(new RegExp(`^(?:${source}).*`, `${flags}s`)),
  }));
}

/** For patterns that cannot match white space at the start of a line. */
function unindented(...starts: RegExp[]): HeadingRule[] {
  return wholeLine(...starts).map((rule) => ({ ...rule, isUnindented: true }));
}

export const PLAIN_TEXT: readonly HeadingRule[] = unindented(/[A-Za-z_$]/);

export const LANGUAGES: Readonly<Record<string, readonly HeadingRule[]>> = {
  bash: [
    {
      match: matcherOf(
        /^[ \t]*([A-Za-z_]\w*[ \t]*\([ \t]*\)|function[ \t]+[A-Za-z_]\w*(?:[ \t]*\([ \t]*\)|[ \t])[ \t]*(?:\{|\(\(?|\[\[))/,
      ),
    },
  ],
  cpp: [...rejecting(/^[ \t]*[A-Za-z_]\w*:\s*(?:$|\/[/*])/), ...unindented(/(?:::\s*)?[A-Za-z_]/)],
  css: [...rejecting(/[:;]\s*$/), ...unindented(/[:[@.#]?\w/)],
  dts: [...rejecting(/[;=]/), ...indented(/\/[ \t]*\{|&?[A-Za-z_]/)],
  golang: indented(/func/, /type[ \t].*(?:struct|interface)/),
  html: indented(/<h[1-6](?:[ \t].*)?>/i),
  java: [
    ...rejecting(/^[ \t]*(?:catch|do|for|if|instanceof|new|return|switch|throw|while)/),
    ...indented(
      /(?:[a-z]+[ \t]+)*(?:class|enum|interface)[ \t]+[A-Za-z][\w$]*[ \t]/,
      /(?:[A-Za-z_<>&][\w[\]?&<>.,]*[ \t]+)+[A-Za-z_]\w*[ \t]*\([^;]*$/,
    ),
  ],
  kotlin: indented(/(?:[a-z]+[ \t]+)*(?:fun|class|interface)[ \t]/),
  markdown: wholeLine(/ {0,3}#{1,6}[ \t]/),
  php: indented(
    /(?:(?:public|protected|private|static|abstract|final)[ \t]+)*function/,
    /(?:(?:final|abstract)[ \t]+)?class|enum|interface|trait/,
  ),
  python: indented(/(?:class|(?:async[ \t]+)?def)[ \t]/),
  ruby: indented(/(?:class|module|def)[ \t]/),
  rust: indented(
    /(?:pub(?:\([^)]+\))?[ \t]+)?(?:(?:async|const|unsafe|extern[ \t]+"[^"]+")[ \t]+)?(?:struct|enum|union|mod|trait|fn|impl|macro_rules!)[< \t][^;]*$/,
  ),
  tex: unindented(/\\(?:(?:sub)*section|chapter|part)\*?\{/),
};
