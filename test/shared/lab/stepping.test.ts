import { pino } from "pino";
import { expect, onTestFinished, test } from "vitest";
import { colan } from "../../../services/networks/colan/network.ts";
import { LocalLab } from "../../../shared/lab/local-lab.ts";
import { stepText } from "../../../shared/lab/step-text.ts";
import { resolveScenario } from "../../../shared/scenario/resolve.ts";

const SCENARIO = {
  network: "colan",
  duration: "3min",
  nodes: { ann: { type: "node", address: 1 }, bob: { type: "node", address: 2 } },
  script: [{ at: "90s", node: "ann", do: "mail", args: { to: 2, text: "Hello" } }],
  bounds: { mailDelivered: { min: 2 } },
};

async function pausedLab() {
  const lab = new LocalLab([resolveScenario(SCENARIO, [colan])], { speed: 1e-6, log: pino({ level: "silent" }) });
  const stop = new AbortController();
  await lab.open();
  const served = lab.serve(stop.signal);
  onTestFinished(() => {
    stop.abort();
    return served.then(() => lab.close());
  });
  const ask = (request) => lab.request("colan", request);
  await ask({ type: "pause" });
  return { ask, served };
}

test("a step says what stopped it, and one to the end has the final verdict", async () => {
  const { ask, served } = await pausedLab();
  const step = async (length) => stepText((await ask({ type: "step", for: length })).step);
  await step("10s");
  expect(await step("250us")).toBe("Stepped 0.00025 s, with no frame.");
  expect(await step()).toBe("Stepped 60 s, and no frame came. A step looks no further for one.");
  expect(await step()).toMatch(/^Stepped 20\.\d+ s, through the next frame\.$/);
  expect(await step("40s")).toMatch(/^Stepped 40 s, with \d+ frames\.$/);
  const last = await ask({ type: "step" });
  const [{ checks }] = await served;
  expect(last).toMatchObject({ state: "ended", t: 180e9, violations: { unknown: 1 }, ending: { finished: true } });
  expect([last.checks, stepText(last.step)]).toEqual([checks, expect.stringContaining("to the end of the run")]);
  await expect(ask({ type: "step" })).rejects.toThrow("the colan run has ended");
});

test("a step that another request cuts short says so, and is forgotten once the clock runs", async () => {
  const { ask } = await pausedLab();
  const [cut] = await Promise.all([ask({ type: "step", for: "1min" }), ask({ type: "pause" })]);
  expect(cut.step).toEqual({ stoppedBy: "request", elapsedNs: 0, frames: 0 });
  expect((await ask({ type: "status" })).step).toEqual(cut.step);
  expect((await ask({ type: "resume" })).step).toBeUndefined();
});
