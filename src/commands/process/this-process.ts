import { rawEnvironment, rawWorkingDirectory } from "../../base/process-strings.js";
import type { Caller } from "../caller.js";
import { DescriptorSink } from "./descriptor-sink.js";
import { noteStreamInUse } from "./exit.js";

function nodeStream<Name extends "stdin" | "stdout" | "stderr">(name: Name): NodeJS.Process[Name] {
  noteStreamInUse();
  return process[name];
}

/** The directory is read on demand, so that the command can report one that is gone. */
export const THIS_PROCESS: Caller = {
  get cwd() {
    return rawWorkingDirectory();
  },
  get env() {
    return rawEnvironment();
  },
  openStdin: () => nodeStream("stdin"),
  listenForKeys: async (listener) => (await import("./keys.js")).listenForKeys(listener),
  stdout: new DescriptorSink(1, "standard output", () => nodeStream("stdout")),
  stderr: new DescriptorSink(2, "standard error", () => nodeStream("stderr")),
  lendDescriptors: () => [0, 1, 2],
};
