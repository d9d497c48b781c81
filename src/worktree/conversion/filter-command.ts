import type { ByteString } from "../../base/bytes.js";
import type { Content } from "../../base/content.js";
import { shellQuote } from "../../base/subprocess.js";
import type { Repository } from "../../repository/repository.js";
import { FilterProgram } from "./filter-program.js";
import type { Job } from "./job.js";
import type { Spool } from "./spool.js";

/** Runs `filter.<name>.clean` or `.smudge` on one file. Undefined if the command fails. */
export async function runFilterCommand(
  command: ByteString,
  repository: Repository,
  content: Content,
  job: Job,
): Promise<Content | undefined> {
  const { pacer, warn } = job.context;
  const expanded = command.replace(/%[%f]/g, (found) => (found === "%f" ? shellQuote(job.path) : "%"));
  const program = await FilterProgram.start(expanded, repository);
  const output = job.newSpool();
  try {
    const work = Promise.all([program.exitCode, feed(program, content), collect(program, output)]);
    const [exitCode] = await pacer.unlessAborted(work);
    if (exitCode === 0) return output.content();
    warn(`external filter '${command}' failed ${exitCode}`, "error");
    warn(`external filter '${command}' failed`, "error");
    return undefined;
  } finally {
    program.kill();
  }
}

/** A filter need not read all of its input. */
async function feed(program: FilterProgram, content: Content): Promise<void> {
  for (const chunk of content.chunks()) {
    if (!(await program.write(chunk))) break;
  }
  program.endInput();
}

async function collect(program: FilterProgram, output: Spool): Promise<void> {
  for (let piece = await program.read(); piece !== undefined; piece = await program.read()) {
    output.append(piece);
  }
}
