import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { writeBundles } from "../../deploy/generator/bundles.ts";
import { loadHostPlan } from "../../deploy/generator/host-plan.ts";
import { loadScenario } from "../../services/loader/scenarios.ts";
import { wiringFingerprint } from "../../shared/scenario/scenario.ts";
import { tempFile, tempFolder } from "../support/processes.ts";

const PROCESSES = ["dashboard", "aesl/wire", "aesl/station-1", "aesl/station-2", "dcm/wire"];
const planOf = (text) => loadHostPlan(tempFile("plan.yaml", text), PROCESSES);

test("a name wins over a wildcard, that over a network, and the first host takes the rest", () => {
  const { placement } = planOf(`hosts:
  a: { address: a.example }
  b: { address: b.example, runs: [AESL] }
  c: { address: c.example, runs: [station-*] }
  d: { address: d.example, runs: [aesl/station-2] }`);
  expect(PROCESSES.map((process) => placement.get(process).name).join("")).toBe("abcda");
});

test.each([
  ["hosts:\n  a: { address: x, runs: [aesl/staton-1] }", /plan.yaml:2:\d+: .*did you mean "aesl\/station-1"/],
  ["hosts:\n  a: { address: x, runs: [dcm] }\n  b: { address: y, runs: [dcm] }", /:3:\d+: .*dcm\/wire is on a too/],
  ["hosts:\n  a: { address: x }\n  b: { address: x }", /uses a port on x twice/],
  ["hosts:\n  a: { address: 'x:4222' }", /with no port/],
  ["hosts:\n  ../a: { address: x }", /cannot be a name/],
  ["format: 2\nhosts:\n  a: { address: x }", /upgrade Multidrop/],
])("the plan %j is refused", (text, message) => {
  expect(() => planOf(text)).toThrow(message);
});

test("the worked example gives each host its own secrets only, and the same scenarios", async () => {
  const out = tempFolder();
  const scenarios = await Promise.all(["aesl", "tieline"].map((name) => loadScenario(name)));
  await writeBundles(scenarios, "deploy/hosts.yaml", out, []);
  expect(readdirSync(out).sort()).toEqual(["airfield", "battery-lab", "control-room", "operator"]);
  expect(readdirSync(join(out, "airfield/credentials"))).toEqual(["tieline-wallops.env"]);
  expect(readdirSync(join(out, "battery-lab/credentials"))).toHaveLength(10);
  expect(statSync(join(out, "airfield/tls/server-key.pem")).mode & 0o077).toBe(0);
  const copy = await loadScenario(join(out, "airfield/scenarios/aesl.yaml"));
  expect([wiringFingerprint(copy), copy.openEnded]).toEqual([wiringFingerprint(scenarios[0]), true]);

  const before = readFileSync(join(out, "operator/operator.env"), "utf8");
  await expect(writeBundles(scenarios, "deploy/hosts.yaml", out, [])).rejects.toThrow("it is not empty");
  expect(readFileSync(join(out, "operator/operator.env"), "utf8")).toBe(before);
});
