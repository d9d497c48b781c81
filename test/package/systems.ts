import * as fs from "node:fs";
import { join } from "node:path";
import { PROJECT } from "../support/sandbox.js";

export const SYSTEMS = join(PROJECT, "test/package/tools/node_modules");

/** For `skipIf`. `.ci/run` installs them. */
export const LACKS_SYSTEMS = process.env.TSGIT_TEST_ALL !== "1" && !fs.existsSync(SYSTEMS);
