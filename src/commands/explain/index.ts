import { Chalk } from "chalk";
import { fromText } from "../../base/bytes.js";
import { explainEntries } from "../../explain/explain-entries.js";
import { applyOptions } from "../arguments.js";
import type { Command, Invocation } from "../command.js";
import { jsonLine, pathFields } from "../json.js";
import { type CommandDescription, toggles } from "../option-table.js";
import { Renderer } from "./render.js";

const DESCRIPTION: CommandDescription<{ json: boolean }> = {
  name: "explain",
  summary: "say why files count as changed or clean, and how to fix it",
  synopsis: "[--json] [--] [<pathspec>...]",
  groups: [
    {
      title: "Options",
      options: [{ long: "json", help: "print one JSON object a line", ...toggles("json") }],
    },
  ],
  examples: [
    { command: "tsgit explain", purpose: "Show the files that are changed or look changed, and why" },
    { command: "tsgit explain src/main.c", purpose: "Ask about one file" },
  ],
  abbreviations: false,
};

async function run({ args, workspace, output }: Invocation): Promise<number> {
  const settings = { json: false };
  const operands = applyOptions(args, DESCRIPTION, settings);
  const explanations = await explainEntries(workspace, operands);
  if (settings.json) {
    for (const { path, ...facts } of explanations.files)
      output.write(jsonLine({ ...pathFields(path), ...facts }));
    return 0;
  }
  const hasColour = output.wantsColour(workspace.context.env);
  const renderer = new Renderer(new Chalk({ level: hasColour ? 1 : 0 }), workspace.repository.prefix);
  output.write(fromText(renderer.render(explanations, operands.length === 0)));
  return 0;
}

export const EXPLAIN: Command = { description: DESCRIPTION, run };
