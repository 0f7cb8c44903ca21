import { FIGURE_HEADINGS, figureRow } from "../../dist/services/cli/figures.js";
import { multidrop, NOTICE } from "./multidrop.mjs";

const row = (cells) => `| ${cells.join(" | ")} |`;

export function figuresPage() {
  const { figures } = JSON.parse(multidrop("figures", "--json"));
  const disagreements = figures.filter(({ disagreement }) => disagreement);
  return `${NOTICE}
# The sources' figures

\`multidrop figures\` measures each of these from the trace of a run, and a test holds it to its range. Runs are
deterministic, so the values are the same on any machine. For the emulator's own speed, see [speed](speed.md).

| basis | the figure is | agreement shows |
| --- | --- | --- |
| predicted | One that the source reports or expects, and that we did not put in | That the model behaves as the source says |
| calibrated | One to which a setting was fitted | Nothing |
| constant | Written into the code, and read back from a run | That the code uses the documented value |
| arithmetic | Not in the source: our own sum from its constants | That the emulator agrees with that sum |
| requirement | An aim of the design, which the source does not measure | That our reading of the protocol meets it in this run |

${[FIGURE_HEADINGS, FIGURE_HEADINGS.map(() => "---"), ...figures.map(figureRow)].map(row).join("\n")}

## Disagreements

${disagreements.map(({ network, what, disagreement }) => `- **${network}: ${what}.** ${disagreement.replace(/\.?$/, ".")}`).join("\n")}
`;
}
