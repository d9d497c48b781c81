import { isatty } from "node:tty";
import { exists, readFileIfExists } from "../../base/files.js";
import { platform } from "../../base/platform/current.js";
import { noteStreamInUse } from "./exit.js";

const FOREGROUND_CHECK_MS = 250;
const OWN_STATUS = "/proc/self/stat";
/** In raw mode the terminal leaves these keys to us. */
const SIGNAL_KEYS: Readonly<Record<string, NodeJS.Signals>> = {
  "\x03": "SIGINT",
  "\x1c": "SIGQUIT",
  "\x1a": "SIGTSTP",
};

/** A job in the background would be stopped for touching the terminal. Where the system does not say, it is not. */
function isInBackground(): boolean {
  const status = exists(OWN_STATUS) ? readFileIfExists(OWN_STATUS)?.toString("latin1") : undefined;
  // See proc(5). The fields are counted from the end of the program's name.
  const [, , group, , , foregroundGroup] = status?.slice(status.lastIndexOf(")") + 2).split(" ") ?? [];
  return group !== foregroundGroup;
}

export function listenForKeys(listener: (key: string) => void): () => void {
  if (!isatty(0)) return () => {};
  noteStreamInUse();
  const { stdin } = process;
  const start = (): void => {
    if (!stdin.isRaw && !isInBackground()) stdin.setRawMode(true).resume();
  };
  const stop = (): void => {
    if (stdin.isRaw) stdin.setRawMode(false);
    stdin.pause();
  };
  const receive = (keys: Buffer): void => {
    for (const key of keys.toString("latin1")) {
      if (SIGNAL_KEYS[key] === undefined) listener(key);
      else if (platform.hasSignals || SIGNAL_KEYS[key] === "SIGINT") {
        stop();
        // To the whole job, as the terminal would, so that a script around this command ends too.
        process.kill(platform.hasSignals ? 0 : process.pid, SIGNAL_KEYS[key]);
        start();
      }
    }
  };
  stdin
    .pause()
    .on("data", receive)
    .on("error", () => {});
  // No signal says that a running job has been brought to the foreground.
  const retry = setInterval(start, FOREGROUND_CHECK_MS);
  start();
  return () => {
    clearInterval(retry);
    stop();
  };
}
