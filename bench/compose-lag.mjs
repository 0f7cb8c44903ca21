/** The committed compose file in real time: its lag, its memory, and how long a killed node holds its network. */
import { execFileSync } from "node:child_process";
import { monitorEventLoopDelay } from "node:perf_hooks";
import { setTimeout as sleep } from "node:timers/promises";
import { HISTORICAL } from "../dist/services/networks/index.js";
import { HttpLab } from "../dist/shared/lab/http-lab.js";

const compose = (...args) =>
  execFileSync("docker", ["compose", "--project-name", "multidropbench", ...args], { stdio: "pipe" }).toString();

const BYTES_IN = { B: 1, KiB: 2 ** 10, MiB: 2 ** 20, GiB: 2 ** 30 };

/** Of each container, as `docker stats` counts it. */
function megabytesInUse() {
  const containers = compose("ps", "--quiet").trim().split("\n");
  const stats = execFileSync("docker", ["stats", "--no-stream", "--format", "{{.MemUsage}}", ...containers]).toString();
  return [...stats.matchAll(/^([\d.]+)(\w+)/gm)].map(([, count, unit]) => (count * BYTES_IN[unit]) / 1e6);
}

async function until(lab, holds) {
  for (let tries = 0; tries < 6000; tries++) {
    if (holds(await lab.statuses().catch(() => []))) return;
    await sleep(50);
  }
  throw new Error("the lab never got there");
}

export async function composeLag(minutes) {
  const lab = new HttpLab("127.0.0.1:8080");
  try {
    compose("up", "--detach", "--build");
    // Lag from the start-up of so many containers on a few cores is left out.
    await until(
      lab,
      (all) =>
        all.filter(({ state, lagMs, t }) => state === "running" && t > 10e9 && lagMs < 100).length ===
        HISTORICAL.length,
    );
    const samples = new Map(HISTORICAL.map(({ name }) => [name, []]));
    const sample = ({ type, network, status }) =>
      type === "status" && samples.get(network).push({ ...status, atMs: performance.now() });
    // This process does next to nothing, so a lag that it shares is the host's and not the lab's.
    const pauses = monitorEventLoopDelay();
    pauses.enable();
    await lab.watch(sample, AbortSignal.timeout(minutes * 60_000));
    const hostPauseMs = pauses.max / 1e6;
    const megabytes = megabytesInUse();

    const container = compose("ps", "--quiet", "tieline-wallops").trim();
    execFileSync("docker", ["kill", container]);
    const killedAtMs = performance.now();
    await until(lab, (all) => all.some(({ waitingFor }) => waitingFor.includes("node wallops")));
    return { samples, hostPauseMs, megabytes, secondsToLose: (performance.now() - killedAtMs) / 1000 };
  } finally {
    compose("down", "--volumes");
  }
}
