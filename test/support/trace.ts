/** Runs tsgit, and adds its work counters to the result. */
export function traced(sandbox, args, options = {}) {
  const result = sandbox.tsgit(args, { ...options, env: { ...options.env, TSGIT_TRACE: "1" } });
  return { ...result, ...JSON.parse(result.stderr.trimEnd().split("\n").at(-1)) };
}
