/** Real processes, really killed. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { Broker } from "../../shared/broker/connection.ts";
import { controlRequest } from "../../shared/lab/control.ts";
import { connectBroker, expectReplay, NOTEBOOK, NOTEBOOK_MODULE, silent, startProcesses } from "../support/labs.ts";
import {
  multidropJson,
  readJson,
  readJsonLines,
  startBroker,
  startMultidrop,
  tempFile,
  tempFolder,
  until,
} from "../support/processes.ts";

const isAbsent = (name) => (status) => status.nodes.some((node) => node.name === name && node.state === "absent");
const write = (lab, word) => lab.do("notebook", "ann", "write", { word });
const words = async (lab) => (await lab.do("notebook", "ann", "read")).value;

async function wellLab(options) {
  const lab = await startProcesses(options);
  await lab.untilWell("notebook");
  return lab;
}

test("a killed node is a power cut, and a frozen one's late answers are ignored", async () => {
  const lab = await wellLab();
  await write(lab, "one");
  await lab.nodes.ann.stop("SIGKILL");
  const { frames, waitingFor } = await lab.untilStatus("notebook", isAbsent("ann"));
  expect(waitingFor).toEqual(["node ann"]);
  await lab.untilStatus("notebook", (status) => status.frames > frames + 2);
  const second = lab.startNode("ann");
  await lab.untilWell("notebook");

  second.child.kill("SIGSTOP");
  expect(await write(lab, "never")).toMatchObject({ ok: false });
  second.child.kill("SIGCONT");
  await lab.untilWell("notebook");
  expect(await words(lab)).toEqual(["one"]);
  const { journal } = await lab.saveAndReplay("notebook");
  expect(journal.filter(({ node }) => node).map(({ type }) => type)).toEqual(["lost", "returned", "lost", "returned"]);
});

test("a second process under one name is refused, as are another scenario, another version and a second wire", async () => {
  const lab = await wellLab();
  const other = tempFile("other.json", {
    module: NOTEBOOK_MODULE,
    network: "notebook",
    media: { bus: { bitRate: 300 } },
  });
  const refused = await Promise.all(
    [lab.startNode("ann"), lab.startNode("bob", other), lab.startWire()].map(({ ended }) => ended),
  );
  expect(refused).toMatchObject(
    ["another process already runs", "another scenario", "a wire service already runs"].map((why) => ({
      status: 2,
      stderr: expect.stringContaining(why),
    })),
  );
  const client = await Broker.connect(lab.url, { name: "old", log: silent });
  client.publish("multidrop.notebook.node.ann.hello", { instance: "old", version: "0.0.1", scenario: "x" });
  await client.close();
  await until(() => lab.wire.stderr.includes("it is version 0.0.1"));
  expect((await lab.saveAndReplay("notebook")).journal).toEqual([]);
});

test("a broker that restarts or freezes kills no node and leaves the digest of an undisturbed run", async () => {
  const out = tempFolder();
  const lab = await wellLab({ wireFlags: ["--for", "1min", "--out", out] });
  await lab.broker.stop();
  await until(() => lab.wire.stderr.includes("waiting for the broker"));
  const broker = await lab.restartBroker();
  await lab.untilWell("notebook");
  broker.process.kill("SIGSTOP");
  // The client gives up on a frozen broker well after a silent node would have been taken for dead.
  await until(() => lab.wire.stderr.match(/"warn".*waiting for the broker/g).length === 2).finally(() =>
    broker.process.kill("SIGCONT"),
  );
  await lab.untilWell("notebook");
  await lab.cli("speed", "max");
  expect((await lab.wire.ended).status).toBe(0);
  expect(readJsonLines(out, "journal.jsonl")).toEqual([]);
  expect(readJson(out, "summary.json").digest).toBe((await multidropJson("run", NOTEBOOK, "--for", "1min")).digest);
});

test("a killed wire carries on with everything confirmed, its faults, and its record", async () => {
  const out = tempFolder();
  const lab = await wellLab({ wireFlags: ["--out", out] });
  await lab.cli("fault", "drift", "notebook/bob", "100");
  const { t } = await write(lab, "kept");
  await lab.wire.stop("SIGKILL");
  expect((await lab.cli("status")).stdout).toContain("notebook is waiting for the wire service");
  expect((await lab.saveAndReplay("notebook")).summary.durationNs).toBeGreaterThanOrEqual(t);

  const wire = lab.startWire();
  expect(await lab.untilWell("notebook")).toMatchObject({ epoch: 1, faults: [{ fault: { fault: "drift" } }] });
  expect(await words(lab)).toEqual(["kept"]);
  expect((await wire.stop()).status).toBe(0);
  await expectReplay(out);
  expect(readFileSync(join(out, "disks", "ann", "words"), "utf8")).toBe("kept ");
});

test("a request whose wire dies as it arrives fails, however soon the wire is back", async () => {
  const lab = await wellLab();
  const client = await connectBroker(lab.url);
  client.subscribe("multidrop.notebook.control", controlRequest, ({ type }) => {
    if (type === "step") lab.wire.child.kill("SIGKILL");
  });
  await client.connection.flush();
  const outcome = lab.lab.request("notebook", { type: "step", for: "1d" }).catch(({ message }) => message);
  await lab.wire.ended;
  lab.startWire();
  expect(await outcome).toContain("the outcome is unknown");
});

test("a frozen wire that has been replaced can store nothing more", async () => {
  const lab = await wellLab();
  await write(lab, "old");
  lab.wire.child.kill("SIGSTOP");
  const successor = lab.startWire();
  await until(() => successor.stderr.includes("carrying on"));
  await lab.untilWell("notebook");
  await write(lab, "new");
  lab.wire.child.kill("SIGCONT");
  expect(await lab.wire.ended).toMatchObject({ status: 2, stderr: expect.stringContaining("has taken over") });
  await until(async () => (await words(lab))?.join() === "old,new");
  await lab.saveAndReplay("notebook");
});

test("another seed begins a run of its own, and the first is still there", async () => {
  const lab = await wellLab();
  await write(lab, "first");
  await lab.wire.stop();
  const second = lab.startWire("--seed", "2");
  await lab.untilWell("notebook");
  expect(await words(lab)).toEqual([]);
  await second.stop();
  lab.startWire();
  await lab.untilWell("notebook");
  expect(await words(lab)).toEqual(["first"]);
});

test("services started before their broker say so, and wait", async () => {
  const gone = await startBroker();
  await gone.stop();
  const services = [
    ["wire", NOTEBOOK, "--for", "1s", "--speed", "max"],
    ["node", NOTEBOOK, "ann"],
    ["node", NOTEBOOK, "bob"],
  ].map((args) => startMultidrop([...args, "--nats", gone.url]));
  await until(() => services.every(({ stderr }) => stderr.includes(`waiting for the broker at ${gone.url}`)));
  await startBroker(["--port", new URL(gone.url).port]);
  expect((await services[0].ended).status).toBe(0);
});

test("a malformed message on any subject is logged and dropped", async () => {
  const lab = await wellLab();
  const client = await Broker.connect(lab.url, { name: "clumsy", log: silent });
  const subjects = ["control", "node.ann.hello", "node.ann.reply", "node.ann.step", "node.ann.verdict"].map(
    (end) => `multidrop.notebook.${end}`,
  );
  for (const subject of [...subjects, "multidrop.notebook.clock", "multidrop.notebook.store.1.commit"]) {
    for (const payload of ["", "{", "null", '{"type":"act","lease":7}'])
      client.publishBytes(subject, Buffer.from(payload));
  }
  await client.close();
  await until(() =>
    subjects.every((subject) => `${lab.wire.stderr}${lab.nodes.ann.stderr}`.includes(`"subject":"${subject}"`)),
  );
  expect(await write(lab, "still")).toMatchObject({ ok: true });
  expect((await lab.saveAndReplay("notebook")).journal).toHaveLength(1);
});
