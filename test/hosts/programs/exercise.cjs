// What every host is made to do with the library. It loads nothing and uses no timer, so it runs in all of them.

async function failureOf(promise, TsgitError) {
  const error = await promise.catch((thrown) => thrown);
  return error instanceof TsgitError ? error : { code: `not a TsgitError: ${error}` };
}

/** Whether a live view notices what another call does. */
async function seesRemoval(repository) {
  const view = await repository.watch();
  const changes = view.changes({ pathspecs: ["same"] });
  await changes.next();
  const noticed = changes.next();
  await repository.updateIndex((index) => index.remove(["same"]));
  const { value } = await noticed;
  await view.close();
  await repository.updateIndex((index) => index.update(["same"], { add: true }));
  return value.length > 0;
}

/** `afterStaging` runs while the worker threads are still alive. */
module.exports = async function exercise({ openRepository, TsgitError }, root, options, afterStaging) {
  const repository = await openRepository(root, options);
  const paths = async (listing) => (await listing).map(({ path }) => path);
  const changed = await paths(repository.diffFiles({ verify: true }));
  const untracked = await paths(repository.lsFiles({ others: true }));
  let locked;
  await repository.updateIndex(async (index) => {
    await index.update([...changed, ...untracked], { add: true, remove: true });
    await afterStaging?.();
    locked = await failureOf(repository.updateIndex(Boolean), TsgitError);
  });
  const controller = new AbortController();
  const abandon = async (index) => {
    await index.remove(["same"]);
    controller.abort();
    await new Promise(() => {});
  };
  const aborted = await failureOf(repository.updateIndex(abandon, { signal: controller.signal }), TsgitError);
  return {
    scan: repository.scan,
    changed,
    seesRemoval: await seesRemoval(repository),
    changedAfterwards: await paths(repository.diffFiles({ verify: "all" })),
    failures: [locked.code, aborted.code],
    lockAge: /the lock is \d+ (\w+?)s? old/.exec(locked.message)?.[1],
  };
};
