import { join } from "node:path";
import { expect, test } from "vitest";
import { readEnv } from "../../support/bundles.ts";
import { buildImage, docker, NATS_IMAGE } from "../../support/compose.ts";
import { startSwarm } from "../../support/engines.ts";
import { expectReplay, NOTEBOOK, NOTEBOOK_MODULE } from "../../support/labs.ts";
import { multidrop, readJsonLines, tempFile, tempFolder, tempTree, until } from "../../support/processes.ts";

const PLAN = {
  hosts: {
    alpha: { address: "192.0.2.1" },
    beta: { address: "192.0.2.2", runs: ["bob"] },
    gamma: { address: "192.0.2.3", runs: ["notebook/wire", "ann", "pump_"] },
  },
};

/** Swarm would refuse this node's name as a service's. */
const WITH_PROGRAM = {
  "s.json": JSON.stringify({ network: "rs485", nodes: { pump_: { type: "uart", exec: { command: ["sh", "p.sh"] } } } }),
  "p.sh": "echo started; while sleep 60; do :; done",
};

test.skipIf(process.getuid() !== 0)(
  "a stack loses a whole engine, carries on elsewhere with its disks, and replays",
  async () => {
    const stack = tempFolder();
    const plan = tempFile("plan.json", PLAN);
    const programs = join(tempTree(WITH_PROGRAM), "s.json");
    expect(await multidrop("compose", NOTEBOOK, programs, "--swarm", "--plan", plan, "--out", stack)).toMatchObject({
      status: 0,
    });
    const ours = await buildImage();
    const building = ["compose", "--file", join(stack, "programs.yml")];
    await docker(...building, "build");
    const program = (await docker(...building, "config", "--images")).stdout.trim();
    const [alpha, , gamma] = await startSwarm(PLAN.hosts, [ours, program, NATS_IMAGE]);
    const operator = { cwd: join(stack, "operator"), env: readEnv(stack, "operator/operator.env") };
    const cli = (...args) => alpha.startMultidrop(args, operator).ended;
    const succeeds = (...args) => until(async () => [await cli(...args)].find(({ status }) => status === 0), 240_000);
    const tasks = async (...filters) =>
      (await alpha.docker("stack", "ps", "lab", ...filters, "--format", "{{.Name}} {{.Node}}")).split("\n").sort();

    await alpha.run(join(stack, "deploy.sh"), "lab");
    await succeeds("do", "notebook/ann", "write", "before");
    // No task but these has ever run, so lifting the constraints moved nothing.
    expect(await tasks()).toEqual([
      "lab_dashboard.1 alpha",
      "lab_nats-1.1 alpha",
      "lab_nats-2.1 beta",
      "lab_nats-3.1 gamma",
      "lab_notebook-ann.1 gamma",
      "lab_notebook-bob.1 beta",
      "lab_notebook-wire.1 gamma",
      expect.stringMatching(/^lab_rs485-pump_-\w+.1 gamma$/),
      "lab_rs485-wire.1 alpha",
    ]);

    await gamma.die();
    await succeeds("do", "notebook/ann", "write", "after");
    expect((await succeeds("do", "notebook/ann", "read")).stdout).toMatch(/^before\n(after\n)+$/);
    expect(
      (await tasks("--filter", "desired-state=running")).filter((task) => /notebook.* (alpha|beta)/.test(task)),
    ).toHaveLength(3);
    const out = tempFolder();
    expect(await cli("save", "notebook", "--out", out, "--module", NOTEBOOK_MODULE)).toMatchObject({ status: 0 });
    expect(readJsonLines(out, "journal.jsonl").map(({ type }) => type)).toContain("restart");
    await expectReplay(out);

    await until(async () => {
      const record = tempFolder();
      await cli("save", "rs485", "--out", record);
      const returned = readJsonLines(record, "journal.jsonl").findLast(({ type }) => type === "returned");
      return readJsonLines(record, "trace.jsonl").findLast(({ text }) => text === "started\n").t >= returned.t;
    });

    const token = (await alpha.run("cat", join(stack, "secrets/token"))).trim();
    const viaPage = (address) => alpha.startMultidrop(["status", "--url", address]).ended;
    await until(async () => (await viaPage(`192.0.2.1:8080/?token=${token}`)).status === 0);
    expect((await viaPage("192.0.2.1:8080")).status).not.toBe(0);
  },
);
