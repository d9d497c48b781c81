import type { Pacer } from "./pacer.js";

type Job = () => Promise<unknown>;
type Results<Jobs> = {
  -readonly [Rank in keyof Jobs]: Jobs[Rank] extends () => Promise<infer T> ? T : never;
};

/**
 * The first job keeps this thread busy, so it starts once the others have set their threads to work. All have
 * ended when this does, and the failure reported is that of the first in the list that failed.
 */
export async function sideBySide<const Jobs extends readonly Job[]>(
  pacer: Pacer,
  ...jobs: Jobs
): Promise<Results<Jobs>> {
  const running = jobs.map((job, rank) => (rank === 0 ? pacer.pause().then(job) : job()));
  await Promise.allSettled(running);
  return Promise.all(running) as Promise<Results<Jobs>>;
}
