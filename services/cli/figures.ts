import type { Command } from "commander";
import { columns, formatNumber } from "../../shared/text/tables.ts";
import { NETWORKS } from "../networks/index.ts";
import { type MeasuredFigure, measureFigure } from "./measure-figure.ts";
import { findNetwork, jsonOption } from "./options.ts";
import { EXIT, print, printJson } from "./output.ts";
import { withProgress } from "./progress.ts";

export const FIGURE_HEADINGS = ["network", "figure", "source", "ours", "basis", "verdict"];

export function figureRow({ network, what, unit, source, ours, basis, agrees }: MeasuredFigure): string[] {
  return [
    network,
    unit ? `${what} (${unit})` : what,
    source,
    formatNumber(ours),
    basis,
    agrees ? "agrees" : "disagrees",
  ];
}

async function figures(given: string[], options: { json?: boolean }): Promise<void> {
  const networks =
    given.length > 0 ? (await Promise.all(given.map(findNetwork))).map(({ network }) => network) : NETWORKS;
  const wanted = networks.flatMap((network) => (network.figures ?? []).map((figure) => ({ network, figure })));
  const measured: MeasuredFigure[] = [];
  await withProgress(
    wanted.length,
    (done) => `${done} of ${wanted.length} figures`,
    async (onProgress) => {
      for (const { network, figure } of wanted) onProgress(measured.push(await measureFigure(network, figure)));
    },
  );
  const remarks = measured.flatMap(({ network, what, disagreement, asDeclared }) => {
    const remark = asDeclared ? disagreement : "FAILED: this is not what the network declares";
    return remark ? ["", `${network}, ${what}: ${remark}`] : [];
  });
  if (options.json) printJson({ figures: measured });
  else print(...columns([FIGURE_HEADINGS, ...measured.map(figureRow)], ""), ...remarks);
  if (measured.some(({ asDeclared }) => !asDeclared)) process.exitCode = EXIT.failed;
}

export function register(program: Command): void {
  program
    .command("figures")
    .description("measure the historical sources' figures, and set ours beside them")
    .argument("[network...]", "every network by default")
    .addOption(jsonOption())
    .action(figures);
}
