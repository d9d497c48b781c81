/* Bun and Deno offer Node's modules, with the few differences that the users of these constants describe. */

export const IS_BUN: boolean = process.versions.bun !== undefined;
export const IS_DENO: boolean = process.versions.deno !== undefined;
export const IS_NODE: boolean = !IS_BUN && !IS_DENO;
