// The body of a test for jest or vitest. `timers` is `jest` or `vi`.
const { writeFileSync } = require("node:fs");
const exercise = require("./exercise.cjs");

module.exports = async function underRunner(timers, load) {
  const { FAKE_TIMERS, REPOSITORY, OUTCOME } = process.env;
  const fake = () => timers.useFakeTimers({ now: new Date("2100-01-01") });
  if (FAKE_TIMERS === "before") fake();
  const tsgit = await load();
  if (FAKE_TIMERS === "after") fake();
  const outcome = await exercise(tsgit, REPOSITORY);
  timers.useRealTimers();
  writeFileSync(OUTCOME, JSON.stringify(outcome));
};
