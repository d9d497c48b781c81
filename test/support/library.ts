import { expect } from "vitest";
import { openRepository, TsgitError } from "../../src/index.js";

export const open = (repo, options) => openRepository(repo.root, { env: repo.env, ...options });

export const failsWith = (promise, fields) =>
  expect(promise).rejects.toMatchObject({ constructor: TsgitError, ...fields });
