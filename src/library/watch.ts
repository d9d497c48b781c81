import type { Context } from "../base/context.js";
import { type Followed, follow, type Pauses } from "../live/follow.js";
import { LiveView, type Locate } from "../live/live-view.js";
import { type Call, publicError, withPublicErrors } from "./boundary.js";
import { branch, diffFiles, status } from "./change-calls.js";
import { fingerprint, hashFiles } from "./content-calls.js";
import { lsFiles } from "./listing-calls.js";
import type { LiveRepository } from "./types.js";

/** The first status sets the watches and fills the cache. */
export async function watch(
  context: Context,
  locate: Locate,
  pauses?: Partial<Pauses>,
): Promise<LiveRepository> {
  const view = new LiveView(context);
  try {
    await view.ask(locate, status().run);
  } catch (error) {
    await view.close();
    throw error;
  }
  const offer =
    <Options, T>(prepare: (options?: Options) => Call<T>) =>
    (options?: Options): Promise<T> =>
      withPublicErrors(() => {
        const { signal, run } = prepare(options);
        return view.ask(locate, run, signal);
      });
  async function* answers<T>(kind: Followed<T>["kind"], prepare: () => Call<T>): AsyncGenerator<T, void> {
    try {
      const { signal, run } = prepare();
      yield* follow(view, locate, { kind, question: run, signal }, pauses);
    } catch (error) {
      throw publicError(error);
    }
  }
  return {
    get mode() {
      return view.mode;
    },
    status: offer(status),
    branch: offer(branch),
    diffFiles: offer(diffFiles),
    lsFiles: offer(lsFiles),
    fingerprint: offer(fingerprint),
    hashFiles: offer(hashFiles),
    changes: (options) => answers("status", () => status(options)),
    fingerprints: (options) => answers("keys", () => fingerprint(options)),
    close: () => view.close(),
  };
}
