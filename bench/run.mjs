/** `npm run bench -- [--baseline COMMAND] [--minutes N] [MEASURE…]`. docs/speed.md gives the method. */
import { execFileSync, execSync, spawnSync } from "node:child_process";
import { cpus } from "node:os";
import { parseArgs } from "node:util";
import { NETWORKS } from "../dist/services/networks.js";
import { composeLag } from "./compose-lag.mjs";
import { overNats } from "./over-nats.mjs";

const { values: options, positionals: chosen } = parseArgs({
  allowPositionals: true,
  options: { baseline: { type: "string" }, minutes: { type: "string", default: "10" } },
});

const show = (value) => Number(value.toPrecision(3)).toLocaleString("en");
const range = (count) => Array.from({ length: count }, (_, index) => index + 1);
const middle = (values) => values.sort((a, b) => a - b)[values.length >> 1];
const median = (measure) => middle(range(3).map(measure));
const run = (scenario, command = ["bench/in-process.mjs"]) =>
  JSON.parse(execFileSync(process.execPath, [...command, JSON.stringify(scenario)]));
const named = (prefix, count, type) =>
  Object.fromEntries(range(count).map((address) => [`${prefix}-${address}`, { type, address }]));

function report(measure, result, goal, met) {
  console.log(`| ${measure} | ${result} | ${goal} | ${met === undefined ? "" : met ? "met" : "**missed**"} |`);
}

const scanning = (slaves) => ({
  network: "dcm",
  duration: "60s",
  options: { pollInterval: "0s" },
  nodes: { master: { type: "master" }, ...named("slave", slaves, "slave") },
  script: [{ at: "0s", node: "master", do: "scan", args: { slaves: range(slaves) } }],
});

const mailing = (nodes) => ({
  network: "colan",
  duration: "4h",
  options: { switchBits: 8 },
  nodes: named("node", nodes, "node"),
  script: range(4).map((turn) => ({
    at: `${turn}s`,
    every: "4s",
    node: `node-${turn}`,
    do: "mail",
    args: { to: 1 + (turn % 4), text: "Hello" },
  })),
});

function peakMegabytes(network, durationNs) {
  const args = ["--import", "./bench/peak-memory.mjs", "bin/multidrop.js", "run", network, "--for", `${durationNs}ns`];
  const { status, stderr } = spawnSync(process.execPath, args, { encoding: "utf8" });
  if (status !== 0) throw new Error(`\`run ${network}\` failed: ${stderr}`);
  return Number(stderr.trim().split("\n").at(-1));
}

const MEASURES = {
  orders() {
    // By turns, so that a change in the machine's load meets both.
    const rounds = range(5).map(() => {
      const { metrics, seconds } = run({ name: "dcm-saturated", durationNs: 60e9 });
      return [metrics.orders / seconds, options.baseline && JSON.parse(execSync(options.baseline)).ordersPerSecond];
    });
    const [ours, theirs] = [0, 1].map((side) => middle(rounds.map((round) => round[side])));
    const beside = theirs ? `, ${show(ours / theirs)} of the baseline's ${show(theirs)}` : "";
    report(
      "orders a second on `dcm-saturated`",
      `${show(ours)}${beside}`,
      "0.35 of it",
      theirs && ours / theirs >= 0.35,
    );
  },
  profile() {
    // Inlined, a function's time would be charged to its caller's part.
    const command = ["--no-turbo-inlining", "bench/profile.mjs"];
    const { transitions, shares } = run({ name: "dcm-saturated", durationNs: 120e9 }, command);
    report("XState transitions a frame on `dcm-saturated`", transitions.toFixed(2), "at most 2", transitions <= 2);
    report("its profile", shares.map(({ part, share }) => `${part} ${Math.round(100 * share)}%`).join("; "), "");
  },
  standard() {
    for (const [name, hours, goal] of [
      ["aesl", 0.25, 100],
      ["tieline", 4, 1000],
    ]) {
      const times = median(() => (3600 * hours) / run({ name, durationNs: 3600e9 * hours }).seconds);
      report(`standard \`${name}\`, times real time`, show(times), show(goal), times >= goal);
    }
  },
  idle() {
    const { seconds } = run({ network: "colan", duration: "24h", nodes: named("node", 63, "node") });
    report("an idle COLAN of 63 nodes for 24 h", `${show(seconds)} s`, "under 2 s", seconds < 2);
  },
  scale() {
    for (const [what, scenarioOf, many] of [
      ["slaves", scanning, 250],
      ["COLAN nodes", mailing, 255],
    ]) {
      const [small, large] = [4, many].map((count) =>
        median(() => {
          const { seconds, frames } = run(scenarioOf(count));
          return (1e6 * seconds) / frames;
        }),
      );
      report(
        `cost of a frame with ${many} ${what}, and with 4`,
        `${show(large)} µs, ${show(small)} µs`,
        "within 2 times",
        large <= 2 * small,
      );
    }
  },
  async nats() {
    for (const name of [...NETWORKS.map((network) => network.name), "dcm-saturated"]) {
      const { bare, echo, steps, stepsPerTrip } = await overNats(name);
      report(
        `steps a second over NATS, \`${name}\``,
        `${show(steps)}, ${show(steps / bare)} of a bare loop's ${show(bare)}; ${show(stepsPerTrip)} to a round trip; ${show(steps / echo)} of an echo by the shortcut`,
        "0.7 of it",
        steps / bare >= 0.7,
      );
    }
  },
  memory() {
    for (const { name, defaultDurationNs } of NETWORKS) {
      const [once, tenfold] = [1, 10].map((times) => peakMegabytes(name, times * defaultDurationNs));
      const met = once < 200 && tenfold <= 1.2 * once;
      report(
        `peak memory of \`run ${name}\`, and at ten times its duration`,
        `${show(once)} MB, ${show(tenfold)} MB`,
        "under 200 MB; within 20%",
        met,
      );
    }
  },
  async compose() {
    if (spawnSync("docker", ["info"]).status !== 0)
      return report("all five networks in compose", "no Docker engine answers", "");
    const { samples, secondsToLose } = await composeLag(Number(options.minutes));
    const networks = [...samples.values()];
    const percentile = (all) => all.map(({ lagMs }) => lagMs).sort((a, b) => a - b)[Math.floor(0.99 * all.length)];
    const lagMs = Math.max(...networks.map(percentile));
    const pace = Math.min(...networks.map((all) => (all.at(-1).t - all[0].t) / 1e6 / (all.at(-1).atMs - all[0].atMs)));
    const result = `${pace.toFixed(3)} of real time; ${lagMs} ms`;
    report(
      `compose for ${options.minutes} min: the worst network's pace and 99th-percentile lag`,
      result,
      "real time; under 250 ms",
      pace > 0.995 && lagMs < 250,
    );
    report(
      "from `docker kill` until the node counts as lost",
      `${show(secondsToLose)} s`,
      "under 3 s",
      secondsToLose < 3,
    );
  },
};

const unknown = chosen.find((name) => !Object.hasOwn(MEASURES, name));
if (unknown) throw new Error(`there is no measure "${unknown}"; choose from ${Object.keys(MEASURES).join(", ")}`);
console.log(`${cpus().length} cores of ${cpus()[0].model}, Node ${process.version}\n`);
console.log("| measure | result | goal | |\n| --- | --- | --- | --- |");
for (const name of chosen.length > 0 ? chosen : Object.keys(MEASURES)) await MEASURES[name]();
