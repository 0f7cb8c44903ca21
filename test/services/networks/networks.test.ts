/** What must hold for every network and every shipped scenario. */
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { figureRow } from "../../../services/cli/figures.ts";
import { measureFigure } from "../../../services/cli/measure-figure.ts";
import { loadScenario, shippedScenarios } from "../../../services/loader/scenarios.ts";
import { NETWORKS } from "../../../services/networks/index.ts";
import { toHex } from "../../../shared/kernel/bytes.ts";
import { metricSummaries } from "../../../shared/network/common-metrics.ts";
import { describeNetwork } from "../../../shared/scenario/describe-network.ts";
import { resolveScenario } from "../../../shared/scenario/resolve.ts";
import { writeScenario } from "../../../shared/scenario/scenario.ts";
import { simulate } from "../../support/simulate.ts";

test.each(shippedScenarios())("the scenario %s passes, and its written form gives the same trace", async (name) => {
  const scenario = await loadScenario(name);
  const { summary, violations, trace } = simulate(scenario);
  // No program is here to reach a TCP port.
  const unreached = scenario.nodes.flatMap(({ peer }) => (peer ? { check: "port-reached" } : []));
  expect(violations.filter(({ known }) => !known)).toMatchObject(unreached);
  expect(scenario.summary).toBeTruthy();
  expect(summary.frames).toBeGreaterThan(0);
  expect(trace.every((event, index) => event.t >= (trace[index - 1]?.t ?? 0))).toBe(true);
  expect(Object.keys(summary.metrics).sort()).toEqual(Object.keys(metricSummaries(scenario.network)).sort());
  expect(simulate(writeScenario(scenario)).summary.digest).toBe(summary.digest);
});

describe.each(NETWORKS)("$name", (network) => {
  const standard = resolveScenario({ network: network.name }, NETWORKS);

  test.each(network.figures ?? [])("reproduces its source, as the manual says: $what", async (figure) => {
    const measured = await measureFigure(network, figure);
    expect(measured).toMatchObject({ asDeclared: true, agrees: !figure.disagreement });
    expect(readFileSync("docs/figures.md", "utf8"), "run `npm run generate`").toContain(
      figureRow(measured).join(" | "),
    );
  });

  test("explains every setting and argument", () => {
    const { options, nodeTypes } = describeNetwork(network);
    const fields = [
      ...options,
      ...nodeTypes.flatMap((type) => [...type.settings, ...type.commands.flatMap(({ args }) => args)]),
    ];
    expect(fields.filter(({ summary }) => !summary)).toEqual([]);
  });

  test("decodes any bytes into fields that lie within them", () => {
    const media = fc.constantFrom(undefined, ...Object.keys(standard.media));
    const property = fc.property(fc.uint8Array({ maxLength: 80, size: "max" }), media, (bytes, medium) => {
      const { summary, fields } = network.decode(bytes, { medium, options: standard.options });
      expect(summary).toBeTruthy();
      expect(fields.filter(({ offset, length }) => offset < 0 || offset + length > bytes.length)).toEqual([]);
    });
    fc.assert(property, { seed: 1, numRuns: 1000 });
  });

  test("runs on when arbitrary bytes reach every node", () => {
    const targets = Object.entries(standard.media).flatMap(([medium, { kind, taps, framing }]) => {
      if (kind === "line") return taps.map(({ node, port }) => ({ medium, to: node, port }));
      return [{ medium }, ...(framing.addressing === "ninth-bit" ? [{ medium, marked: 2 }] : [])];
    });
    const rubbish = fc.sample(fc.uint8Array({ minLength: 2, maxLength: 60, size: "max" }), { seed: 1, numRuns: 600 });
    const script = rubbish.map((bytes, index) => ({
      at: `${30 * index}ms`,
      fault: "inject",
      bytes: toHex(bytes),
      ...targets[index % targets.length],
    }));
    const { frames, summary } = simulate({ network: network.name, duration: "40s", script });
    expect(frames.filter(({ from }) => from === "inject")).toHaveLength(script.length);
    expect(summary.durationNs).toBe(40e9);
  });
});

test("the README's headline counts only the figures that are predicted", () => {
  const figures = NETWORKS.flatMap((network) => network.figures ?? []);
  const predicted = figures.filter(({ basis }) => basis === "predicted");
  const agreeing = predicted.filter(({ disagreement }) => !disagreement);
  const readme = readFileSync("README.md", "utf8");
  expect(readme).toContain(`Of ${predicted.length} figures that the model predicts, ${agreeing.length} agree`);
  expect(readme).toContain(`[${figures.length}](docs/figures.md)`);
});
