/** What the page draws, for every network: instruments, experiments, topologies and statecharts. */
import { describe, expect, test } from "vitest";
import { MAX_PANELS, NodeWatch } from "../../../services/dashboard/node-watch.ts";
import { layOutChart } from "../../../services/dashboard/page/live/chart-layout.ts";
import { layOutTopology } from "../../../services/dashboard/page/live/topology-layout.ts";
import { NETWORKS } from "../../../services/networks/index.ts";
import { markOf } from "../../../shared/report/marks.ts";
import { outlineOf } from "../../../shared/report/outline.ts";
import { resolveScenario } from "../../../shared/scenario/resolve.ts";
import { simulate } from "../../support/simulate.ts";

const WIDGETS = {
  rs485: ["list", "readings"],
  tieline: ["scope", "list"],
  dcm: ["display", "lever", "dials", "readings"],
  aesl: ["readings", "curve", "level"],
  colan: ["list", "paper"],
  spn1: ["spectrum", "readings", "dials", "list"],
};

const slaves = Object.fromEntries(
  Array.from({ length: 250 }, (_, index) => [`slave-${index + 1}`, { type: "slave", address: index + 1 }]),
);
const CROWD = resolveScenario({ network: "dcm", nodes: { master: { type: "master" }, ...slaves } }, NETWORKS);

function pictureOf(scenario, snapshot, chosen = "") {
  const watch = new NodeWatch();
  watch.learn(scenario);
  for (const { name } of scenario.nodes) watch.add(name, snapshot(name), 0);
  return watch.picture({ t: 0, nodes: scenario.nodes.map(({ name }) => ({ name, state: "on" })) }, chosen);
}

const unpowered = () => ({ powered: false, machines: [], view: {} });

/** Of boxes given by their corners. */
const overlaps = (boxes) =>
  boxes.filter((a, index) =>
    boxes
      .slice(index + 1)
      .some((b) => a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height),
  );

describe.each(NETWORKS.map(({ name }) => name))("%s", (network) => {
  const standard = resolveScenario({ network }, NETWORKS);
  const outline = outlineOf(standard);

  test("its experiments can be run, and its instrument reads every value that it shows", () => {
    const actions = outline.experiments.flatMap(({ action }) => action ?? []);
    const work =
      network === "aesl"
        ? [{ at: "1s", node: "master", do: "start", args: { station: 2, specification: "nicd-24" } }]
        : [];
    const script = [...work, ...actions.map((action, index) => ({ at: `${5 + 10 * index}s`, ...action }))];
    const { snapshot, results, summary, trace } = simulate({ network, duration: "40s", script });
    expect(results.filter(({ ok }) => !ok)).toEqual([]);
    expect(summary.ok).toBe(true);
    expect(trace.map(markOf)).toContain("fault");
    const { panels } = pictureOf(standard, snapshot);
    expect([...new Set(panels.flatMap(({ widgets }) => widgets.map(({ kind }) => kind)))]).toEqual(WIDGETS[network]);
    expect(JSON.stringify(panels)).not.toMatch(/undefined|NaN|null/);
  });

  test("without power, its panels are blank", () => {
    const { panels } = pictureOf(standard, unpowered);
    expect(panels.length).toBeGreaterThan(1);
    expect(panels.flatMap(({ widgets }) => widgets)).toEqual([]);
  });

  test("no node hides another, and no state", () => {
    expect(overlaps(layOutTopology(outline, 900).boxes)).toEqual([]);
    for (const chart of outline.charts) {
      const { states } = layOutChart(chart, { width: 760, height: 700 });
      expect(overlaps(states.map((box) => ({ ...box, x: box.x - box.width / 2, y: box.y - box.height / 2 })))).toEqual(
        [],
      );
    }
  });
});

test("251 nodes fit the width, each on its cable, and the chosen one's panel is among the few that are sent", () => {
  const { boxes, wires } = layOutTopology(outlineOf(CROWD), 700);
  expect(overlaps(boxes)).toEqual([]);
  expect(boxes.filter(({ x, width }) => x < 0 || x + width > 700)).toEqual([]);
  expect(wires.flatMap(({ stubs }) => stubs)).toHaveLength(251);
  expect(wires.filter(({ repeater }) => repeater)).toHaveLength(CROWD.media.bus.segments.length);
  const { panels, panelsLeftOut } = pictureOf(CROWD, unpowered, "slave-200");
  expect([panels[0].node, panels.length, panelsLeftOut]).toEqual(["slave-200", MAX_PANELS + 1, 250 - MAX_PANELS]);
});

test("a view that an instrument cannot read is reported in its place", () => {
  const scenario = resolveScenario({ network: "tieline" }, NETWORKS);
  const { panels } = pictureOf(scenario, () => ({ powered: true, machines: [], view: { aircraft: 3 } }));
  expect(panels.map(({ title }) => title)).toEqual(["The instrument failed"]);
});
