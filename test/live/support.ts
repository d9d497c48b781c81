import * as fs from "node:fs";
import { constants } from "node:os";
import { onTestFinished } from "vitest";
import { open } from "../support/library.js";

export const HAS_INOTIFY = process.platform === "linux";

export const queueLength = () => Number(fs.readFileSync("/proc/sys/fs/inotify/max_queued_events", "utf8"));

/** Fills the kernel's queue for real, so that the events that follow are lost. Like events in a row would be merged. */
export function flood(repo) {
  const length = queueLength();
  const files = ["flood-1", "flood-2"].map((name) => fs.openSync(repo.path(name), "w"));
  for (let count = 0; count <= length; count++) fs.writeSync(files[count % 2], "x", 0);
  for (const file of files) fs.closeSync(file);
  for (const name of ["flood-1", "flood-2"]) repo.remove(name);
}

/** Stands between the library and its addon, with a limit on watches like the kernel's, and a choice of file system. */
export function interceptInotify(native) {
  const real = native.inotify;
  const state = { limit: Number.POSITIVE_INFINITY, fileSystem: undefined, watched: new Map() };
  native.inotify = Object.create(real, {
    addWatch: {
      value(request) {
        if (state.watched.size >= state.limit) return -constants.errno.ENOSPC;
        const id = real.addWatch(request);
        if (id >= 0) state.watched.set(id, request.path.toString("latin1").slice(0, -1));
        request.fileSystem[0] =
          state.fileSystemOf?.(state.watched.get(id) ?? "") ?? state.fileSystem ?? request.fileSystem[0];
        return id;
      },
    },
    removeWatch: { value: (request) => state.watched.delete(request.id) && real.removeWatch(request) },
    close: { value: (request) => state.watched.clear() ?? real.close(request) },
  });
  onTestFinished(() => {
    native.inotify = real;
  });
  return state;
}

/** The view is closed when the test ends. */
export async function openView(repo, options) {
  const warnings = [];
  const live = await (
    await open(repo, { onWarning: (message) => warnings.push(message), ...options })
  ).watch();
  onTestFinished(() => live.close());
  return { live, warnings };
}

export const summaryOf = (items) =>
  items.map(({ path, staged, unstaged }) => `${unstaged ?? staged ?? "?"} ${path}`);
