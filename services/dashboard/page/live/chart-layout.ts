/**
 * Lays out a statechart. Dagre cannot end an edge on a group, so a state with children is a frame
 * round them and round a box with its own name, which takes its transitions.
 */
import { graphlib, layout } from "@dagrejs/dagre";
import { type ChartState, transitionLabel } from "../../../../shared/network/statechart.ts";

export const LINE_HEIGHT = 13;

const CHARACTER_WIDTH = 5.9;
const NAME_CHARACTER_WIDTH = 7.6;
const WRAP_AT = 26;

interface Point {
  readonly x: number;
  readonly y: number;
}

/** By its centre. */
export interface Placed extends Point {
  readonly width: number;
  readonly height: number;
}

const flatten = (state: ChartState): ChartState[] => [state, ...state.states.flatMap(flatten)];

const wrapped = (label: string) => (label.length > WRAP_AT ? label.split(/ (?=\[)/) : [label]);

const widthOf = (lines: readonly string[]) => Math.max(0, ...lines.map((line) => line.length * CHARACTER_WIDTH));

/** Transitions that stay in a state are listed in its box. */
const stayingIn = ({ path, transitions }: ChartState) => [
  ...new Set(
    transitions.filter(({ targets }) => targets.every((to) => to === path)).map((each) => `↻ ${transitionLabel(each)}`),
  ),
];

/** One arrow for each pair of states, with all its triggers. One without any leads to an initial state. */
function arrowsFrom({ path, transitions, states, type }: ChartState) {
  const labels = new Map<string, string[]>();
  for (const transition of transitions) {
    for (const to of transition.targets.filter((target) => target !== path)) {
      labels.set(to, [...new Set([...(labels.get(to) ?? []), transitionLabel(transition)])]);
    }
  }
  const entered = states.filter(({ initial }) => initial || type === "parallel");
  return [
    ...entered.map((child) => ({ from: path, to: child.path, lines: [] as string[] })),
    ...[...labels].map(([to, each]) => ({ from: path, to, lines: each.flatMap(wrapped) })),
  ];
}

function layOutTowards(chart: ChartState, rankdir: "TB" | "LR") {
  const graph = new graphlib.Graph({ compound: true, multigraph: true });
  graph.setGraph({ rankdir, nodesep: 18, edgesep: 12, ranksep: 22, marginx: 10, marginy: 10 });
  const states = flatten(chart);
  const groups = states.filter((state) => state !== chart && state.states.length > 0);
  const frameAround = (state: ChartState) => groups.find((group) => group.states.includes(state));
  for (const state of states) {
    const lines = stayingIn(state);
    const width = 20 + Math.max(state.name.length * NAME_CHARACTER_WIDTH, widthOf(lines));
    graph.setNode(`state ${state.path}`, { width, height: 28 + lines.length * LINE_HEIGHT });
    const outer = frameAround(state);
    if (groups.includes(state))
      graph.setNode(`group ${state.path}`, {}).setParent(`state ${state.path}`, `group ${state.path}`);
    if (outer) graph.setParent(`${groups.includes(state) ? "group" : "state"} ${state.path}`, `group ${outer.path}`);
  }
  const arrows = states.flatMap(arrowsFrom).map((arrow, index) => {
    const size = { width: widthOf(arrow.lines), height: arrow.lines.length * LINE_HEIGHT, labelpos: "c" };
    const edge = { v: `state ${arrow.from}`, w: `state ${arrow.to}`, name: String(index) };
    graph.setEdge(edge, size);
    return { ...arrow, edge };
  });
  layout(graph);
  const { width = 0, height = 0 } = graph.graph();
  return {
    width: width as number,
    height: height as number,
    groups: groups.map((state) => ({ state, ...(graph.node(`group ${state.path}`) as Placed) })),
    states: states.map((state) => ({
      state,
      lines: stayingIn(state),
      ...(graph.node(`state ${state.path}`) as Placed),
    })),
    arrows: arrows.map(({ from, lines, edge }) => ({
      from,
      lines,
      ...(graph.edge(edge) as Point & { points: Point[] }),
    })),
  };
}

/** Downwards or across, whichever needs less shrinking to fit the room. */
export function layOutChart(chart: ChartState, room: { width: number; height: number }) {
  const [down, across] = [layOutTowards(chart, "TB"), layOutTowards(chart, "LR")];
  const excess = ({ width, height }: typeof room) => Math.max(width / room.width, height / room.height);
  return excess(across) < excess(down) ? across : down;
}

/** Through the first and last points, and round those between. */
export function curveThrough(points: readonly Point[]): string {
  return points
    .map(({ x, y }, index) => {
      const next = points[index + 1];
      if (index === 0 || !next) return `${index === 0 ? "M" : "L"}${x} ${y}`;
      return `Q${x} ${y} ${(x + next.x) / 2} ${(y + next.y) / 2}`;
    })
    .join("");
}
