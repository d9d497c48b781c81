import { ROOT } from "./root.mjs";

export const COMMON = {
  absWorkingDir: ROOT,
  bundle: true,
  platform: "node",
  target: "node20",
  format: "cjs",
  metafile: true,
  logLevel: "warning",
};
