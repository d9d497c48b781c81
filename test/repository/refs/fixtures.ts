import { expect } from "vitest";
import { ObjectStore } from "../../../src/objects/object-store.js";
import { resolveRevision } from "../../../src/objects/revision.js";
import { findRepository } from "../../../src/repository/discovery.js";
import { contextFor } from "../../support/context.js";

export const open = (repo, env) => findRepository(contextFor(repo, { env }));

/** As `git rev-parse -q --verify` prints it: "" if there is no such revision. */
export function revision(repo, text, env) {
  const repository = open(repo, env);
  return resolveRevision(repository, new ObjectStore(repository), text) ?? "";
}

/** A made-up object name. */
export const oidOf = (number) => (number + 1).toString(16).padStart(40, "0");

export const failure = (code, text = "") =>
  expect.objectContaining({ code, message: expect.stringContaining(text) });
