/**
 * Measures throughput, delay and fairness against offered load for both COLAN variants, prints the
 * table and draws docs/images/colan-load.svg. All times are virtual, so any machine gives the same.
 */
import { writeFileSync } from "node:fs";
import { NETWORKS } from "../dist/services/networks/index.js";
import { Random } from "../dist/shared/kernel/random.js";
import { runToEnd } from "../dist/shared/record/run-to-end.js";
import { resolveScenario } from "../dist/shared/scenario/resolve.js";

const SENDERS = 16;
const TEXT = "x".repeat(200);
/** A run lasts as long as the bus would take to carry this many texts and nothing else. */
const RUN_IN_TEXTS = 800;
const LOADS = [0.1, 0.3, 0.5, 0.6, 0.7, 0.8, 0.9, 1.1, 1.4];

const VARIANTS = [
  { variant: "1988", charactersPerSecond: 9600 / 11, colour: "#b3541e", dashes: "none" },
  { variant: "improved", charactersPerSecond: 100_000 / 11, colour: "#1f6fb2", dashes: "6 3" },
];

const PANELS = [
  { title: "Throughput (share of the bit rate)", key: "carried", ticks: [0, 0.25, 0.5, 0.75, 1], scale: (y) => y },
  { title: "Mean delay (ms)", key: "delayMs", ticks: [10, 100, 1000, 10_000], scale: (y) => (Math.log10(y) - 1) / 3 },
  { title: "Fairness (Jain's index)", key: "fairness", ticks: [0, 0.25, 0.5, 0.75, 1], scale: (y) => y },
];

/** Each sender mails a node of its own at random times, and that node keeps its mailbox empty. */
async function measure({ variant, charactersPerSecond }, load) {
  const durationS = (RUN_IN_TEXTS * TEXT.length) / charactersPerSecond;
  const meanGapS = (durationS * SENDERS) / (RUN_IN_TEXTS * load);
  const ms = (seconds) => `${Math.floor(seconds * 1000)}ms`;
  const nodes = {};
  const script = [];
  for (let address = 1; address <= SENDERS; address++) {
    const random = new Random(1, "arrivals", address);
    const gapS = () => -meanGapS * Math.log(1 - random.float());
    nodes[`sender-${address}`] = { type: "node", address };
    nodes[`sink-${address}`] = { type: "node", address: 32 + address };
    script.push({ every: ms(durationS / 20), node: `sink-${address}`, do: "purge" });
    for (let atS = gapS(); atS < durationS; atS += gapS()) {
      script.push({ at: ms(atS), node: `sender-${address}`, do: "mail", args: { to: 32 + address, text: TEXT } });
    }
  }
  const written = { network: "colan", options: { variant }, duration: ms(durationS), nodes, script };
  const { metrics, ok } = await runToEnd(resolveScenario(written, NETWORKS));
  if (!ok) throw new Error(`a check failed in the ${variant} variant at a load of ${load}`);
  const { throughput, meanDelayMs: delayMs, fairness } = metrics;
  return { load, throughput, carried: throughput / charactersPerSecond, delayMs, fairness };
}

function panel({ title, key, ticks, scale }, index, series) {
  const left = 55 + 300 * index;
  const x = (load) => (left + (load / 1.5) * 230).toFixed(1);
  const y = (value) => (230 - 180 * scale(value)).toFixed(1);
  const label = (atX, atY, anchor, text) => `<text x="${atX}" y="${atY}" text-anchor="${anchor}">${text}</text>`;
  return [
    label(x(0.75), 28, "middle", title),
    label(x(0.75), 268, "middle", "Offered load (share of the bit rate)"),
    ...[0, 0.5, 1, 1.5].map((load) => label(x(load), 248, "middle", load)),
    ...ticks.map((tick) => label(left - 6, Number(y(tick)) + 4, "end", tick)),
    ...ticks.map((tick) => `<path d="M${x(0)} ${y(tick)}H${x(1.5)}" stroke="#ddd"/>`),
    ...series.map(({ colour, dashes, points }) => {
      const line = points.map((point) => `${x(point.load)},${y(point[key])}`).join(" ");
      return `<polyline points="${line}" fill="none" stroke="${colour}" stroke-width="2" stroke-dasharray="${dashes}"/>`;
    }),
  ];
}

function chart(series) {
  const legend = series.map(({ variant, colour, dashes }, index) => {
    const x = 360 + 110 * index;
    const sample = `<path d="M${x} 292h30" stroke="${colour}" stroke-width="2" stroke-dasharray="${dashes}"/>`;
    return `${sample}<text x="${x + 36}" y="296">${variant}</text>`;
  });
  return [
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 910 310" font-family="sans-serif" font-size="12">',
    "<title>COLAN IV: throughput, delay and fairness against offered load</title>",
    '<rect width="910" height="310" fill="#fff"/>',
    ...PANELS.flatMap((spec, index) => panel(spec, index, series)),
    ...legend,
    "</svg>\n",
  ].join("\n");
}

const series = [];
console.log("| variant | offered load | bytes/s | share of the bit rate | mean delay (ms) | fairness |");
console.log("| --- | --- | --- | --- | --- | --- |");
for (const variant of VARIANTS) {
  const points = [];
  for (const load of LOADS) {
    const point = await measure(variant, load);
    const cells = [
      point.throughput.toFixed(0),
      point.carried.toFixed(2),
      point.delayMs.toFixed(0),
      point.fairness.toFixed(2),
    ];
    console.log(`| ${variant.variant} | ${load} | ${cells.join(" | ")} |`);
    points.push(point);
  }
  series.push({ ...variant, points });
}
writeFileSync(new URL("../docs/images/colan-load.svg", import.meta.url), chart(series));
