/** A project as `init --template modbus` writes it, with nothing built. */
import { chmodSync, chownSync, cpSync, existsSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { MULTIDROP_BIN, PACKAGE_ROOT } from "../../../shared/process/package-root.ts";
import { readEnv } from "../../support/bundles.ts";
import { buildImage, composeUp, docker, NATS_IMAGE, NO_WAIT, outputOf } from "../../support/compose.ts";
import { startEngines } from "../../support/engines.ts";
import {
  multidrop,
  multidropJson,
  readJson,
  readJsonLines,
  startProgram,
  tempFile,
  tempFolder,
  until,
} from "../../support/processes.ts";

const isRoot = process.getuid() === 0;

/** The command of a package as `npm install --global` leaves it, made without a registry. */
async function installedCommand() {
  const folder = tempFolder();
  const { files } = readJson(PACKAGE_ROOT, "package.json");
  for (const name of [...files, "package.json", "package-lock.json"])
    cpSync(join(PACKAGE_ROOT, name), join(folder, name), { recursive: true });
  const install = ["ci", "--omit=dev", "--ignore-scripts", "--prefer-offline", "--no-audit"];
  expect(await startProgram("npm", install, { cwd: folder }).ended).toMatchObject({ status: 0 });
  rmSync(join(folder, "package-lock.json"));
  return join(folder, "bin/multidrop.js");
}

async function newProject(command = MULTIDROP_BIN) {
  const folder = tempFolder();
  chmodSync(folder, 0o755);
  const run = (...args) => startProgram(process.execPath, [command, ...args], { cwd: folder }).ended;
  expect(await run("init", ".", "--template", "modbus")).toMatchObject({ status: 0 });
  return {
    folder,
    run,
    scenario: join(folder, "scenario.yaml"),
    make: () => startProgram("make", ["-C", folder]).ended,
  };
}

test("an installed package runs it in two commands, and in-docker.yaml too, with the digest of one process", async () => {
  const { folder, run, scenario, make } = await newProject(await installedCommand());
  const written = await run("compose", "scenario.yaml", "--speed", "max");
  writeFileSync(join(folder, "docker-compose.yml"), written.stdout);
  const lab = await composeUp(folder, NO_WAIT);
  onTestFinished(lab.down);
  const wire = await outputOf(await lab.container("rs485-wire"));
  expect(existsSync(join(folder, "poller"))).toBe(false);

  // The image's user, for whom Docker Desktop would open the folder.
  if (isRoot) chownSync(folder, 1000, 1000);
  const user = isRoot ? [] : ["--user", `${process.getuid()}:${process.getgid()}`];
  const inDocker = (...args) => docker("compose", "--file", join(folder, "in-docker.yaml"), ...args);
  onTestFinished(() => inDocker("down", "--rmi", "local"));
  await inDocker("build");
  const { stdout } = await inDocker("run", "--rm", ...user, "multidrop", "run", "scenario.yaml", "--json");

  await make();
  const { digest } = await multidropJson("run", scenario);
  expect([wire.status, wire.stdout]).toEqual([0, expect.stringContaining(`digest ${digest}`)]);
  expect(JSON.parse(stdout)).toMatchObject({ ok: true, digest });
});

test.skipIf(!isRoot)(
  "its bundles run on two hosts, and the program reads again after its container is killed",
  async () => {
    const { scenario, make } = await newProject();
    const hosts = { desk: { address: "192.0.2.1" }, bench: { address: "192.0.2.2", runs: ["plc"] } };
    const bundles = tempFolder();
    const plan = tempFile("plan.json", { hosts });
    const written = await multidrop("compose", scenario, "--for", "1h", "--plan", plan, "--out", bundles);
    expect(written).toMatchObject({ status: 0 });
    const [desk, bench] = await startEngines(hosts, [await buildImage(), NATS_IMAGE]);
    const compose = (engine, ...args) =>
      engine.docker("compose", "--file", join(bundles, engine.name, "docker-compose.yml"), ...args);
    await Promise.all([desk, bench].map((engine) => compose(engine, "up", "--detach")));

    const operator = { cwd: join(bundles, "operator"), env: readEnv(bundles, "operator/operator.env") };
    const cli = (...args) => desk.startMultidrop(args, operator).ended;
    const untilCheckGives = (status) => until(async () => (await cli("status", "--check")).status === status);
    await untilCheckGives(0);
    await compose(bench, "kill", "rs485-plc");
    await untilCheckGives(1);
    await compose(bench, "start", "rs485-plc");
    await untilCheckGives(0);

    const record = await until(async () => {
      const out = tempFolder();
      await cli("save", "--out", out);
      const returned = readJsonLines(out, "journal.jsonl").findLast(({ type }) => type === "returned");
      const readings = readJsonLines(out, "trace.jsonl").filter(({ text }) => text?.startsWith("voltage"));
      return readings.at(-1).t > returned.t && out;
    });
    await make();
    const replayed = await multidropJson("replay", record, "--exec", "--cwd", join(scenario, ".."));
    expect(replayed).toMatchObject({ match: true });
  },
);

test("it survives real kills in containers, and its image is removed afterwards", async () => {
  const { scenario, make } = await newProject();
  await make();
  const options = ["--real", "containers", "--image", await buildImage(), "--kills", "3", "--seed", "42"];
  const report = await multidropJson("chaos", scenario, ...options);
  expect(report).toMatchObject({ ok: true, kills: 3, lost: 0, replayed: true });
  expect(report.checks.judged["program-recovers"]).toBe(1);
  expect((await docker("images", "--quiet", "multidrop-chaos")).stdout).toBe("");
});
