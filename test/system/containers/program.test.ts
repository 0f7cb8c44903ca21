/** Real programs in a user's image, which has no compiler. */
import { execFileSync } from "node:child_process";
import { cpSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { buildScenario } from "../../../services/library/index.ts";
import { buildImage, composeFolder, composeUp, docker, NO_WAIT, outputOf } from "../../support/compose.ts";
import { tempFile } from "../../support/processes.ts";
import { simulate } from "../../support/simulate.ts";

const IMAGE = "multidrop-test-programs:local";
const MBPOLL = ["mbpoll", "-m", "rtu", "-a", "17", "-0", "-r", "0", "{device}"];

const context = mkdtempSync(join(tmpdir(), "multidrop-image-"));
const gateway = join(context, "gateway");
afterAll(() => rmSync(context, { recursive: true }));

/** With no network to install from, the image gets this machine's programs. Each has the same path on both. */
beforeAll(async () => {
  const [libmodbus] = /\/\S+libmodbus\S+/.exec(execFileSync("ldd", ["/usr/bin/mbpoll"], { encoding: "utf8" }));
  cpSync("/usr/bin/mbpoll", join(context, "mbpoll"));
  cpSync(realpathSync(libmodbus), join(context, "libmodbus"));
  const flags = ["-Wall", "-Wextra", "-Werror", "-pthread", "-static"];
  execFileSync("cc", [...flags, join(import.meta.dirname, "gateway.c"), "-o", gateway]);
  const lines = [
    `FROM ${await buildImage()}`,
    "COPY mbpoll /usr/bin/mbpoll",
    `COPY libmodbus ${libmodbus}`,
    `COPY gateway ${gateway}`,
  ];
  writeFileSync(join(context, "Dockerfile"), lines.join("\n"));
  await docker("build", "--tag", IMAGE, context);
});

const scenarioOf = (command, prints) => ({
  network: "rs485",
  duration: "20s",
  nodes: {
    plc: { type: "uart", exec: { image: IMAGE, command, prints } },
    meter: { type: "modbus-slave", address: 17, holding: { 0: 100, 1: 101 } },
  },
  script: [{ at: "5s", fault: "power-off", node: "plc", for: "1s" }],
});

test("the image has no compiler", async () => {
  const search = 'for name in node cc gcc clang; do ! command -v "$name" >/dev/null || echo "$name"; done';
  expect((await docker("run", "--rm", "--entrypoint", "sh", IMAGE, "-c", search)).stdout).toBe("node\n");
});

test.each([
  ["mbpoll", MBPOLL, "100$"],
  ["a program with threads, a child and loopback TCP", [gateway, "{device}"], "^second read 100 and 101$"],
])("%s gives the digest of one process, with no privilege", async (_, command, prints) => {
  const scenario = scenarioOf(command, prints);
  const { summary } = simulate(buildScenario(scenario));
  expect(summary.ok).toBe(true);

  const lab = await composeUp(
    await composeFolder({ "s.json": JSON.stringify(scenario) }, ["s.json", "--speed", "max"]),
    NO_WAIT,
  );
  onTestFinished(lab.down);
  const { status, stdout } = await outputOf(await lab.container("rs485-wire"));
  expect([status, stdout]).toEqual([0, expect.stringContaining(`digest ${summary.digest}`)]);

  const { stdout: process } = await docker("exec", (await lab.container("rs485-plc")).id, "cat", "/proc/1/status");
  expect(process).toMatch(/^Uid:\s+1000\s/m);
  expect(process).toMatch(/^CapBnd:\s+0+$/m);
  expect(process).toMatch(/^Seccomp:\s+2$/m);
});

/** Runs a scenario in one container. */
function runInContainer(scenario, ...options) {
  const mount = `${tempFile("s.json", scenario)}:/s.json:ro`;
  return docker("run", "--rm", "--volume", mount, ...options, IMAGE, "run", "/s.json", "--show-output", "--json");
}

test("Node repeats under the default profile, and so does Math.random once it has a seed of its own", async () => {
  const draw = "setInterval(() => console.log('drew', Math.random(), 'at', performance.now()), 1000)";
  const scenario = scenarioOf(["node", "--random-seed=1", "--eval", draw], "^drew 0\\.\\d+ at ");
  const digests = [];
  for (let run = 0; run < 3; run++) digests.push(JSON.parse((await runInContainer(scenario)).stdout).digest);
  expect(digests[0]).toMatch(/^\w+$/);
  expect(digests).toEqual(Array(3).fill(digests[0]));
});

test("a container whose profile forbids ptrace is told so, and how to allow it", async () => {
  const profile = { defaultAction: "SCMP_ACT_ALLOW", syscalls: [{ names: ["ptrace"], action: "SCMP_ACT_ERRNO" }] };
  const options = ["--security-opt", `seccomp=${tempFile("profile.json", profile)}`];
  await expect(runInContainer(scenarioOf(MBPOLL, "100$"), ...options)).rejects.toMatchObject({
    code: 3,
    stderr: expect.stringMatching(/ptrace is forbidden.*seccomp/),
  });
});
