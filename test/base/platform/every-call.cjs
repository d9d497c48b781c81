// Makes each call of the library once, in the current directory, and says which it has left out.

const CALLS = {
  diffFiles: (repository) => repository.diffFiles({ verify: true }),
  diffIndex: (repository) => repository.diffIndex("HEAD"),
  status: (repository) => repository.status(),
  branch: async (repository) => (await repository.branch()).name,
  fingerprint: (repository) => repository.fingerprint(),
  hashFiles: (repository) => repository.hashFiles(),
  readBlob: async (repository) => [...(await repository.readBlob((await repository.lsFiles())[0].oid))],
  isIgnored: (repository) => repository.isIgnored(["built.o", "new/file"]),
  lsFiles: (repository) => repository.lsFiles({ cached: true, modified: true, others: true }),
  explain: async (repository) => (await repository.explain()).files.map(({ path, reason }) => [path, reason]),
  updateIndex: (repository) => repository.updateIndex((index) => index.refresh()),
  async watch(repository) {
    const view = await repository.watch();
    const answers = [await view.status(), await view.fingerprint()];
    await view.close();
    return answers;
  },
};

module.exports = async function everyCall({ openRepository }) {
  const repository = await openRepository();
  const answers = {};
  for (const [name, call] of Object.entries(CALLS)) answers[name] = await call(repository);
  const offered = Object.keys(repository).filter((name) => typeof repository[name] === "function");
  return { ...answers, notCalled: offered.filter((name) => !(name in CALLS)) };
};
