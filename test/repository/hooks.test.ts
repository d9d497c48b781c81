import { expect, it } from "vitest";
import { createRepository } from "../support/sandbox.js";

const EVENT = "post-index-change";
const hook = (name, ...events) => [
  `hook.${name}.command=echo ${name} >>log`,
  ...events.map((event) => `hook.${name}.event=${event}`),
];

function update(settings) {
  const repo = createRepository({ a: "" });
  repo.write(`.git/hooks/${EVENT}`, '#!/bin/sh\necho file "$@" >>log\n', { mode: 0o755 });
  const result = repo.tsgit([
    ...settings.flatMap((setting) => ["-c", setting]),
    "update-index",
    "--force-remove",
    "a",
  ]);
  return { ...result, log: repo.exists("log") && repo.read("log"), listed: repo.tsgit(["ls-files"]).stdout };
}

it.each([
  [
    "run in order, before the file",
    [...hook("b", "pre-commit", EVENT), ...hook("a", EVENT), ...hook("c", "pre-push")],
    "b 0 1\na 0 1\n",
  ],
  ["take the last command", [...hook("a", EVENT), "hook.a.command=echo last >>log"], "last 0 1\n"],
  ["lose their events to an empty one", [...hook("a", EVENT, ""), ...hook("b", "", EVENT, EVENT)], "b 0 1\n"],
  [
    "can be turned off by name",
    [...hook("a", EVENT), ...hook("b", EVENT), "hook.a.enabled=false"],
    "b 0 1\n",
  ],
  ["can be turned off by event, unlike the file", [...hook("a", EVENT), `hook.${EVENT}.enabled=false`], ""],
])("hooks in the config %s", (_, settings, log) => {
  expect(update(settings)).toMatchObject({ status: 0, log: `${log}file 0 1\n` });
});

it("a hook without a command is refused before anything is written", () => {
  expect(update([`hook.a.event=${EVENT}`])).toMatchObject({
    status: 128,
    stderr: expect.stringContaining("hook.a.command"),
    listed: "a\n",
  });
});
