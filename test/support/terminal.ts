import { join } from "node:path";
import { onTestFinished } from "vitest";
import { until } from "./running.js";
import { TSGIT } from "./sandbox.js";

/** A shell in a terminal of 80 columns, with tsgit on its path. */
export function openTerminal(repo, shell) {
  const tmux = (...args) =>
    repo.run(["tmux", "-f", "/dev/null", "-S", join(repo.home, "tmux"), ...args]).stdout;
  repo.write("../home/bin/tsgit", `#!/bin/sh\nexec ${TSGIT.join(" ")} "$@"\n`, { mode: 0o755 });
  tmux(
    "new-session",
    "-d",
    "-x",
    "80",
    "-y",
    "50",
    `HISTFILE=/dev/null PATH=${repo.home}/bin:$PATH exec ${shell}`,
  );
  onTestFinished(() => tmux("kill-server"));
  const screen = () => tmux("capture-pane", "-peJ");
  return {
    screen,
    type: (...keys) => tmux("send-keys", ...keys),
    shows: (text) => until(() => screen().includes(text)),
  };
}
