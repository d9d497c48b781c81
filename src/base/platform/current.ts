import { MACOS } from "./macos.js";
import type { Platform } from "./platform.js";
import { POSIX } from "./posix.js";
import { WINDOWS } from "./windows.js";

const PARTICULAR: Partial<Record<NodeJS.Platform, Platform>> = { darwin: MACOS, win32: WINDOWS };

export const platform: Platform = PARTICULAR[process.platform] ?? POSIX;
