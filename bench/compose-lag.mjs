/** The committed compose file in real time: its lag, and how long a killed node holds its network. */
import { execFileSync } from "node:child_process";
import { setTimeout as sleep } from "node:timers/promises";
import { HttpLab } from "../dist/services/lab/http-lab.js";
import { NETWORKS } from "../dist/services/networks.js";

const compose = (...args) =>
  execFileSync("docker", ["compose", "--project-name", "multidropbench", ...args], { stdio: "pipe" }).toString();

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
        all.filter(({ state, lagMs, t }) => state === "running" && t > 10e9 && lagMs < 100).length === NETWORKS.length,
    );
    const samples = new Map(NETWORKS.map(({ name }) => [name, []]));
    const sample = ({ type, network, status }) =>
      type === "status" && samples.get(network).push({ ...status, atMs: performance.now() });
    await lab.watch(sample, AbortSignal.timeout(minutes * 60_000));

    const container = compose("ps", "--quiet", "tieline-wallops").trim();
    execFileSync("docker", ["kill", container]);
    const killedAtMs = performance.now();
    await until(lab, (all) => all.some(({ waitingFor }) => waitingFor.includes("node wallops")));
    return { samples, secondsToLose: (performance.now() - killedAtMs) / 1000 };
  } finally {
    compose("down", "--volumes");
  }
}
