/** Containers killed, paused and restarted under a lab that is in use. */
import { readFileSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { Random } from "../../../shared/kernel/random.ts";
import { composeFolder, composeUp, docker, NO_WAIT } from "../../support/compose.ts";
import { drivingBroker, NOTEBOOK, NOTEBOOK_MODULE } from "../../support/labs.ts";
import { until } from "../../support/processes.ts";

const SERVICES = [
  "nats",
  "notebook-wire",
  "notebook-ann",
  "notebook-bob",
  "tieline-wire",
  "tieline-host",
  "tieline-wallops",
];
const NETWORKS = ["notebook", "tieline"];
const FILES = { "notebook.yaml": readFileSync(NOTEBOOK), "notebook.mjs": readFileSync(NOTEBOOK_MODULE) };

async function startLab() {
  const containers = await composeUp(await composeFolder(FILES, ["notebook.yaml", "tieline"]), NO_WAIT);
  onTestFinished(containers.down);
  const lab = await drivingBroker("nats://127.0.0.1:4222");
  const untilAllWell = () => Promise.all(NETWORKS.map((network) => lab.untilWell(network)));
  await untilAllWell();
  const words = () => until(async () => (await lab.do("notebook", "ann", "read")).value);
  return { containers, lab, untilAllWell, words };
}

test("a node's container that is killed, paused or cut off is a power cut, and the disks outlast `down` and a backup", async () => {
  const { containers, lab, untilAllWell, words } = await startLab();
  const ann = await containers.container("notebook-ann");
  const [network] = Object.keys((await ann.inspect()).NetworkSettings.Networks);
  await lab.do("notebook", "ann", "write", { word: "kept" });
  for (const [fail, mend] of [
    [() => ann.kill(), () => ann.start()],
    [() => ann.pause(), () => ann.unpause()],
    [() => docker("network", "disconnect", network, ann.id), () => docker("network", "connect", network, ann.id)],
  ]) {
    await fail();
    const { frames } = await lab.untilStatus("notebook", ({ waitingFor }) => waitingFor.includes("node ann"));
    await lab.untilStatus("notebook", (status) => status.frames > frames + 2);
    await mend();
    await untilAllWell();
  }
  await (await containers.container("nats")).restart();
  await untilAllWell();
  const { journal } = await lab.saveAndReplay("notebook");
  expect(journal.filter(({ node }) => node).map(({ type, node }) => `${node} ${type}`)).toEqual(
    Array(3).fill(["ann lost", "ann returned"]).flat(),
  );

  await containers.compose("down");
  await containers.compose("up", "--detach");
  await untilAllWell();
  expect(await words()).toEqual(["kept"]);
  await lab.saveAndReplay("notebook");

  const manual = readFileSync("docs/upkeep.md", "utf8");
  const follow = async (heading) => {
    const [, commands] = new RegExp(`^## ${heading}$.*?^\`\`\`sh\n(.*?)\n\`\`\``, "ms").exec(manual);
    for (const command of commands.split("\n")) await containers.compose(...command.split(" ").slice(2));
    await untilAllWell();
  };
  await follow("Backup");
  await lab.do("notebook", "ann", "write", { word: "later" });
  await follow("Restoring");
  expect(await words()).toEqual(["kept"]);
});

test("thirty-five seeded kills of nodes, wires and the broker hang nothing and lose nothing confirmed", async () => {
  const { containers, lab, untilAllWell, words } = await startLab();
  const confirmed = [];
  let storming = true;
  const writer = (async () => {
    for (let count = 0; storming && count < 100_000; count++) {
      const result = await lab.do("notebook", "ann", "write", { word: `w${count}` }).catch(() => undefined);
      if (result?.ok) confirmed.push(`w${count}`);
      else await lab.untilWell("notebook");
    }
  })();

  const random = new Random(7, "kills");
  const victims = [...SERVICES, ...Array.from({ length: 28 }, () => random.pick(SERVICES))];
  for (const [index, service] of victims.entries()) {
    const before = confirmed.length;
    const container = await containers.container(service);
    await container.kill();
    await container.wait();
    await container.start();
    // Two kills in three come while the lab is still recovering from the last.
    if (index % 3 === 0) await until(() => confirmed.length > before + 3);
  }
  await untilAllWell();
  storming = false;
  await writer;

  const stored = await words();
  const isConfirmed = new Set(confirmed);
  expect(confirmed.length).toBeGreaterThan(victims.length);
  expect(stored.filter((word) => isConfirmed.has(word))).toEqual(confirmed);
  for (const network of NETWORKS) {
    const { journal, summary } = await lab.saveAndReplay(network);
    expect(journal.map(({ type }) => type)).toContain("restart");
    expect(summary.ok).toBe(true);
  }
});
