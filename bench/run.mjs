/**
 * `npm run bench -- [--against COMMAND] [--baseline COMMAND] [--minutes N] [--seeds N] [--turns N] [MEASURE…]`.
 * docs/speed.md gives the method.
 */
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { NETWORKS } from "../dist/services/networks/index.js";
import { contendersFor, SKETCHES } from "./avr.mjs";
import { composeLag } from "./compose-lag.mjs";
import { NATIVE_LOOPS } from "./native-loops.mjs";
import { overNats, tripsAFrame } from "./over-nats.mjs";
import { MULTIDROP, POLLERS, timeAll, timeMbpollHour, timePoller } from "./programs.mjs";

const { values: options, positionals: chosen } = parseArgs({
  allowPositionals: true,
  options: {
    against: { type: "string" },
    baseline: { type: "string" },
    minutes: { type: "string", default: "10" },
    seeds: { type: "string", default: "100" },
    turns: { type: "string", default: "40" },
  },
});

/** Each prints `{"ordersPerSecond": N}`. */
const BASELINES = options.baseline
  ? [{ name: "the baseline", command: options.baseline }]
  : [
      { name: "SimPy", command: "bench/baselines/simpy-bitbus.py", goal: 1.2 },
      { name: "ns-3", command: "bench/baselines/ns3-bitbus", goal: 0.12 },
    ];

function baselineRate({ command }) {
  const { status, stdout } = spawnSync(command, { shell: true, encoding: "utf8" });
  return status === 0 ? JSON.parse(stdout).ordersPerSecond : undefined;
}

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

const polling = (slaves, duration) => ({
  network: "rs485",
  duration,
  nodes: {
    master: { type: "modbus-master" },
    ...Object.fromEntries(
      range(slaves).map((address) => [`slave-${address}`, { type: "modbus-slave", address, holding: { 0: 1 } }]),
    ),
  },
  script: [{ at: "50ms", every: "50ms", node: "master", do: "read", args: { slave: 1 } }],
});

function microsecondsAFrame(scenario) {
  const { seconds, frames } = run(scenario);
  return (1e6 * seconds) / frames;
}

function peakMegabytes(network, durationNs) {
  const args = ["--import", "./bench/peak-memory.mjs", "bin/multidrop.js", "run", network, "--for", `${durationNs}ns`];
  const { status, stderr } = spawnSync(process.execPath, args, { encoding: "utf8" });
  if (status !== 0) throw new Error(`\`run ${network}\` failed: ${stderr}`);
  return Number(stderr.trim().split("\n").at(-1));
}

/** The seconds that Node takes with these arguments, from start to exit. The CPU time includes the children that it waited for. */
function timeNode(...args) {
  const timed = ['TIMEFORMAT="%R %U %S"; time "$@" >/dev/null', "bash", process.execPath, ...args];
  // Reading extra certificates would slow an empty process too, and flatter the ratio to it.
  const env = { ...process.env, LC_ALL: "C", NODE_EXTRA_CA_CERTS: undefined };
  const { status, stderr } = spawnSync("bash", ["-c", ...timed], { encoding: "utf8", env });
  // Status 1 is a verdict, and not a failure to run.
  if (status > 1) throw new Error(`\`${args.join(" ")}\` failed: ${stderr}`);
  const [wall, user, system] = stderr.trim().split(/\s/).slice(-3).map(Number);
  return { wall, cpu: user + system };
}

const timeCommand = (...args) => timeNode("bin/multidrop.js", ...args);
const showTimes = ({ wall, cpu }) => `${show(wall)} s; ${show(cpu)} s of CPU time`;

/** The median of each side. They take turns, so that a change in the machine's load meets them all. */
function byTurns(count, sides) {
  const rounds = range(count).map(() => sides.map((measure) => measure()));
  return sides.map((_, side) => middle(rounds.map((round) => round[side])));
}

const MEASURES = {
  orders() {
    const wallRates = [];
    const ourRate = () => {
      const { metrics, seconds, wallSeconds } = run({ name: "dcm-saturated", durationNs: 60e9 });
      wallRates.push(metrics.orders / wallSeconds);
      return metrics.orders / seconds;
    };
    const [ours, ...theirs] = byTurns(5, [ourRate, ...BASELINES.map((baseline) => () => baselineRate(baseline))]);
    report("orders a second on `dcm-saturated`", show(ours), "");
    for (const [index, { name, command, goal }] of BASELINES.entries()) {
      const rate = theirs[index];
      if (!rate) report(`against ${name}`, `\`${command}\` did not run`, "");
      else
        report(
          `against ${name}`,
          `${show(ours / rate)} of its ${show(rate)}; ${show(middle(wallRates) / rate)} by our wall time`,
          goal ?? "",
          goal && ours / rate >= goal,
        );
    }
  },
  startup() {
    for (const [command, goal] of [
      ["--version", 3],
      ["run tieline --for 1s", 6],
    ]) {
      const [empty, ours] = byTurns(11, [
        () => timeNode("--eval", "").cpu,
        () => timeCommand(...command.split(" ")).cpu,
      ]);
      const result = `${show(ours / empty)} times its ${show(1000 * empty)} ms`;
      report(`\`${command}\`, against an empty Node process`, result, `${goal} times`, ours / empty <= goal);
    }
  },
  chaos() {
    for (const { name } of NETWORKS) {
      const { seeds } = options;
      const [one, two] = ["1", "2"].map((workers) =>
        timeCommand("chaos", name, "--seeds", seeds, "--workers", workers),
      );
      const rates = (clock) => `${show(seeds / one[clock])}, ${show(seeds / two[clock])}`;
      const result = `${rates("wall")}: ${show(one.wall / two.wall)} times; by CPU time ${rates("cpu")}`;
      report(`seeds a second of \`chaos ${name}\`, with one worker and with two`, result, "");
    }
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
      ["aesl", 0.25, 700],
      ["tieline", 4, 1000],
    ]) {
      const times = median(() => (3600 * hours) / run({ name, durationNs: 3600e9 * hours }).seconds);
      report(`standard \`${name}\`, times real time`, show(times), show(goal), times >= goal);
    }
  },
  mbpoll() {
    // `--against` is the command line of another build, such as an earlier release.
    const builds = [MULTIDROP, ...(options.against ? [["sh", "-c", `exec ${options.against} "$@"`, "sh"]] : [])];
    const rounds = range(5).map(() => builds.map(timeMbpollHour));
    const [ours, theirs] = builds.map((_, side) => ({
      wall: middle(rounds.map((round) => round[side].wall)),
      cpu: middle(rounds.map((round) => round[side].cpu)),
    }));
    report("an hour of mbpoll at one poll a second", showTimes(ours), "under 10 s", ours.wall < 10);
    if (!theirs) return;
    const result = `${showTimes(theirs)}, and ours is ${show(ours.cpu / theirs.cpu)} times that`;
    report(`against \`${options.against}\``, result, "at most 1.5 times", ours.cpu <= 1.5 * theirs.cpu);
  },
  pollers() {
    const [startSeconds, seconds] = [10, 60 * options.minutes];
    const folder = mkdtempSync(join(tmpdir(), "multidrop-pollers-"));
    try {
      for (const [name, build] of Object.entries(POLLERS)) {
        const command = build(folder);
        // Start-up is what a short run costs, and is taken off the long one.
        const rounds = range(3).map(() => [0, seconds].map((more) => timePoller(command, startSeconds + more)));
        const pace = (clock) => middle(rounds.map(([short, long]) => seconds / (long[clock] - short[clock])));
        const start = middle(rounds.map(([short]) => short.wall));
        const result = `${show(pace("wall"))}; by CPU time ${show(pace("cpu"))}; after ${show(start)} s to start`;
        report(`a poll a second in ${name}, times real time`, result, "60", pace("wall") >= 60);
      }
    } finally {
      rmSync(folder, { recursive: true });
    }
  },
  programs() {
    execFileSync("make", ["--silent", "-C", "examples/modbus"]);
    const campaign = timeAll([...MULTIDROP, "chaos", "examples/modbus/scenario.yaml", "--seeds", "200"]);
    report("200 seeds of `examples/modbus`, shrinking included", showTimes(campaign), "under 30 s", campaign.wall < 30);
  },
  native() {
    for (const [what, code] of Object.entries(NATIVE_LOOPS)) {
      const scenario = scanning(1);
      Object.assign(scenario, { duration: "30s", options: {} }).nodes["slave-1"].code = code;
      const times = median(() => 30 / run(scenario).seconds);
      report(`a scanned slave whose 8051 task ${what}, times real time`, show(times), "10", times >= 10);
    }
  },
  avr() {
    const folder = mkdtempSync(join(tmpdir(), "multidrop-avr-"));
    try {
      for (const sketch of SKETCHES) {
        for (const bitRate of [9600, 115_200]) {
          const { what, ofBare, ofRealTime } = sketch;
          const [ours, bare, simavr] = byTurns(3, contendersFor(sketch, bitRate, folder));
          const least = ofBare ? ofBare * bare : ofRealTime;
          report(
            `firmware that ${what}, at ${bitRate} bit/s, times real time`,
            `${show(ours)}; ${show(ours / bare)} of avr8js's ${show(bare)}; simavr ${show(simavr)}`,
            ofBare ? `${ofBare} of avr8js` : (ofRealTime ?? ""),
            least && ours >= least,
          );
        }
      }
    } finally {
      rmSync(folder, { recursive: true });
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
      const [small, large] = [4, many].map((count) => median(() => microsecondsAFrame(scenarioOf(count))));
      report(
        `cost of a frame with ${many} ${what}, and with 4`,
        `${show(large)} µs, ${show(small)} µs`,
        "within 2 times",
        large <= 2 * small,
      );
    }
  },
  async modbus() {
    const [few, full] = byTurns(
      5,
      [3, 247].map((slaves) => () => microsecondsAFrame(polling(slaves, "30min"))),
    );
    report("cost of a Modbus frame with 3 slaves", `${show(few)} µs`, "150 µs", few <= 150);
    report("with 247", `${show(full)} µs, ${show(full / few)} times that`, "within 3 times", full <= 3 * few);
    for (const slaves of [3, 31]) {
      const trips = await tripsAFrame(polling(slaves, "20s"));
      report(`round trips over NATS for a Modbus frame with ${slaves} slaves`, show(trips), "");
    }
  },
  async nats() {
    for (const name of [...NETWORKS.map((network) => network.name), "dcm-saturated"]) {
      const { bare, steps, stepsPerTrip } = await overNats(name, Number(options.turns));
      report(
        `steps a second over NATS, \`${name}\``,
        `${show(steps)}, ${show(steps / bare)} of a bare loop's ${show(bare)}; ${show(stepsPerTrip)} to a round trip`,
        "",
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
    const { samples, hostPauseMs, megabytes, secondsToLose } = await composeLag(Number(options.minutes));
    const networks = [...samples.values()];
    const percentile = (all) => all.map(({ lagMs }) => lagMs).sort((a, b) => a - b)[Math.floor(0.99 * all.length)];
    const lagMs = Math.max(...networks.map(percentile));
    const pace = Math.min(...networks.map((all) => (all.at(-1).t - all[0].t) / 1e6 / (all.at(-1).atMs - all[0].atMs)));
    const total = megabytes.reduce((sum, each) => sum + each);
    const result = `${pace.toFixed(3)} of real time; ${lagMs} ms`;
    report(
      `compose for ${options.minutes} min: the worst network's pace and 99th-percentile lag`,
      result,
      "real time; under 250 ms",
      pace > 0.995 && lagMs < 250,
    );
    const worst = networks.flat().reduce((one, other) => (other.lagMs > one.lagMs ? other : one));
    const cause = [...worst.waitingFor, ...(worst.heldBackBy ? [worst.heldBackBy.node] : [])].join(", ") || "nothing";
    report("the longest lag", `${worst.lagMs} ms, on ${worst.network}, which was waiting for ${cause}`, "");
    report("the longest pause of the benchmark's own idle process", `${show(hostPauseMs)} ms`, "");
    report(`memory of its ${megabytes.length} containers`, `${show(total)} MB`, "1,000 MB", total <= 1000);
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
