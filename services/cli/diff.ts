import type { Command } from "commander";
import { integer } from "../../shared/fields/fields.ts";
import { parseField } from "../../shared/fields/parse.ts";
import { jsonOption, moduleOption, RECORD_HELP } from "./options.ts";
import { EXIT, print, printJson } from "./output.ts";

interface Options {
  readonly context: string;
  readonly json?: boolean;
  readonly module: readonly string[];
}

async function diff(a: string, b: string, options: Options): Promise<void> {
  const [{ compareRecords }, { comparisonLines }] = await Promise.all([
    import("../diff/compare.ts"),
    import("../diff/text.ts"),
  ]);
  const context = parseField(integer(0, 1000), options.context, ["--context"]);
  const comparison = await compareRecords([a, b], { modules: options.module, context });
  if (options.json) printJson(comparison);
  else print(...comparisonLines(comparison));
  if (!comparison.same) process.exitCode = EXIT.failed;
}

export function register(program: Command): void {
  program
    .command("diff")
    .description("compare two records: their scenarios, the first event that differs, and their metrics")
    .argument("<a>", RECORD_HELP)
    .argument("<b>", "another")
    .option("--context <n>", "events to show on each side of the first difference", "3")
    .addOption(jsonOption())
    .addOption(moduleOption())
    .action(diff);
}
