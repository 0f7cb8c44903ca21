import { FIGURE_HEADINGS, figureRow } from "../../dist/services/cli/figures.js";
import { multidrop, NOTICE } from "./multidrop.mjs";

const row = (cells) => `| ${cells.join(" | ")} |`;

export function figuresPage() {
  const { figures } = JSON.parse(multidrop("figures", "--json"));
  const disagreements = figures.filter(({ disagreement }) => disagreement);
  return `${NOTICE}
# The sources' figures

\`multidrop figures\` measures each of these from the trace of a run, and a test holds it to its range. Runs are
deterministic, so the values are the same on any machine. A **predicted** figure follows from the protocol as
documented. A **calibrated** one had a setting fitted to it, so meeting it proves nothing. For the emulator's
own speed, see [speed](speed.md).

${[FIGURE_HEADINGS, FIGURE_HEADINGS.map(() => "---"), ...figures.map(figureRow)].map(row).join("\n")}

## Disagreements

${disagreements.map(({ network, what, disagreement }) => `- **${network}: ${what}.** ${disagreement.replace(/\.?$/, ".")}`).join("\n")}
`;
}
