import { describe, expect, it } from "vitest";
import { wildmatch } from "../../src/paths/wildmatch.js";

describe("wildmatch", () => {
  // pattern, text, matches as plain text, matches as a path
  it.each([
    ["", "", true, true],
    ["a?c", "abc", true, true],
    ["a?c", "a/c", true, false],
    ["?", "\xc3\xa9", false, false],
    ["*.c", "dir/x.c", true, false],
    ["*a*b", "xaxbxb", true, true],
    ["**/x", "x", false, true],
    ["**/x", "a/b/x", true, true],
    ["**/x", "ax", false, false],
    ["a/**", "a/b/c", true, true],
    ["a/**", "a", false, false],
    ["a/**/b", "a/b", false, true],
    ["a/**/b*/c", "a/b1/x/b2/c", true, true],
    ["a**b", "a/b", true, false],
    ["a/**b", "a/x/b", true, false],
    ["**\\/x", "a/b/x", true, true],
    ["**\\/x", "x", false, false],
    ["\\*", "*", true, true],
    ["\\*", "a", false, false],
    ["a\\", "a\\", false, false],
    ["[a-c]", "b", true, true],
    ["[!a-c]", "b", false, false],
    ["[^a-c]", "\xff", true, true],
    ["[!a]", "/", true, false],
    ["[]]", "]", true, true],
    ["[!]]", "a", true, true],
    ["[a-]", "-", true, true],
    ["[a-c-e]", "d", false, false],
    ["[z-a]", "z", true, true],
    ["[\\]]", "]", true, true],
    ["[A-\\]]", "\\", true, true],
    ["[[:digit:]x]", "7", true, true],
    ["[[:space:]]", "\f", false, false],
    ["[[:alpha:]]", "\xe9", false, false],
    ["[[:nope:]a]", "a", false, false],
    ["[[:constructor:]a]", "a", false, false],
    ["[[:a]", ":", true, true],
    ["[a", "[a", false, false],
    ["[a\\]", "a", false, false],
  ])("matches %j against %j", (pattern, text, asText, asPath) => {
    expect([wildmatch(pattern, text), wildmatch(pattern, text, { pathname: true })]).toEqual([
      asText,
      asPath,
    ]);
  });

  it.each([
    ["*.TXT", "a.txt", true],
    ["[A-C]", "b", true],
    ["[a-c]", "B", true],
    ["[[:upper:]]", "b", true],
    ["[B]", "B", false],
    ["\\B", "B", false],
    ["\xc9", "\xe9", false],
  ])("ignores case as git does for %j and %j", (pattern, text, expected) => {
    expect(wildmatch(pattern, text, { ignoreCase: true })).toBe(expected);
  });

  it.each([
    [`${"*a".repeat(200)}b`, "a".repeat(4000)],
    [`${"**/*a*/".repeat(100)}b`, "aaa/".repeat(1000)],
    [`[${"[:".repeat(100_000)}`, "a"],
  ])("gives up on a pattern made to backtrack (%#)", (pattern, text) => {
    expect(wildmatch(pattern, text)).toBe(false);
    expect(wildmatch(pattern, text, { pathname: true })).toBe(false);
  });
});
