import { FIGURE_HEADINGS, figureRow } from "../../dist/services/cli/figures.js";
import { multidrop, NOTICE } from "./multidrop.mjs";

const row = (cells) => `| ${cells.join(" | ")} |`;

export function figuresPage() {
  const { figures } = JSON.parse(multidrop("figures", "--json"));
  const disagreements = figures.filter(({ disagreement }) => disagreement);
  return `${NOTICE}
# The sources' figures

This page compares the emulated networks with the figures in their historical sources, so that you can judge how far to
trust them. \`multidrop figures\` repeats the measurements, with the same results on any machine.

A figure's *basis* says how much its agreement proves:

- A **predicted** figure is one that we did not build in, so only these test the model.
- A **calibrated** figure had a setting fitted to it, so its agreement proves nothing.
- A **constant** is written into the code, and read back from a run.
- An **arithmetic** figure is our own calculation from the source's constants.
- A **requirement** is a design aim that the source did not measure.

${[FIGURE_HEADINGS, FIGURE_HEADINGS.map(() => "---"), ...figures.map(figureRow)].map(row).join("\n")}

## Disagreements

${disagreements.map(({ network, what, disagreement }) => `- **${network}: ${what}.** ${disagreement.replace(/\.?$/, ".")}`).join("\n")}
`;
}
