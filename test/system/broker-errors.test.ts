/** A broker that says no, or says nothing. */
import { expect, onTestFinished, test } from "vitest";
import { createAuthority } from "../../deploy/generator/certificates.ts";
import { listStoredRuns } from "../../shared/lab/stored-runs.ts";
import { connectBroker, NOTEBOOK, silent, startProcesses } from "../support/labs.ts";
import { multidrop, startBroker, startMultidrop, tempFile, tempFolder, until } from "../support/processes.ts";

const configured = (text) => ["--config", tempFile("nats.conf", text)];
const ending = (status, cause) => ({ status, stderr: expect.stringMatching(cause) });

function freeze({ process }) {
  process.kill("SIGSTOP");
  onTestFinished(() => process.kill("SIGCONT"));
}

test("a frozen broker ends every command with status 3, and a service that waits for it still stops", async () => {
  const broker = await startBroker();
  freeze(broker);
  const start = (...args) => startMultidrop([...args, "--nats", broker.url]);
  const node = start("node", "tieline", "host");
  const commands = [start("status"), start("do", "host", "status"), start("run", "tieline", "--distributed")];
  for (const { ended } of commands)
    expect(await ended).toMatchObject(ending(3, /cannot reach the broker at .*: timeout/));
  await until(() => node.stderr.includes("waiting for the broker"));
  expect((await node.stop()).status).toBe(0);
});

test("a distributed run whose broker freezes in mid-run obeys SIGTERM", async () => {
  const broker = await startBroker();
  const args = ["run", "tieline", "--for", "100h", "--distributed", "--nats", broker.url];
  const run = startMultidrop(args, { env: { MULTIDROP_LOG: "info" } });
  await until(() => run.stderr.match(/is here/g).length === 2);
  freeze(broker);
  expect(await run.stop()).toMatchObject(ending(3, /stopped while/));
});

test("more copies than a lone broker can keep is bad input", async () => {
  const { url } = await startBroker(["--jetstream", "--store_dir", tempFolder()]);
  expect(await multidrop("wire", "tieline", "--replicas", "3", "--nats", url)).toMatchObject(ending(2, /--replicas 1/));
});

test("a full store ends the wire service with its cause, and the run goes on once another is deleted", async () => {
  const brokerFlags = configured(`jetstream { store_dir: "${tempFolder()}", max_file_store: 1MB }`);
  const lab = await startProcesses({ jetStream: false, brokerFlags });
  const write = (word) => lab.do("notebook", "ann", "write", { word });
  await lab.untilWell("notebook");
  const watcher = await connectBroker(lab.url);
  while ((await listStoredRuns(watcher, silent, 60_000)).runs[0].bytes < 700_000)
    await Promise.all(Array.from({ length: 20 }, () => write("old".repeat(300))));
  await lab.wire.stop();

  const wire = lab.startWire("--fresh");
  await lab.untilWell("notebook");
  const confirmed = [];
  const next = () => String(confirmed.length).padEnd(900, "x");
  while (await write(next()).catch(() => false)) confirmed.push(next());
  expect(await wire.ended).toMatchObject(ending(3, /its store is full.*`multidrop runs delete`/));
  expect(await lab.lab.statuses()).toMatchObject([{ abandoned: expect.stringMatching(/its store is full/) }]);
  expect((await lab.lab.snapshot("notebook")).abandoned).toMatch(/its store is full/);

  expect(await lab.cli("runs", "delete", "notebook", "--all")).toMatchObject({ status: 0 });
  lab.startWire();
  await lab.untilWell("notebook");
  expect(confirmed).not.toEqual([]);
  expect((await lab.do("notebook", "ann", "read")).value).toEqual(confirmed);
  await lab.saveAndReplay("notebook");
});

test("a missing permission ends whichever process lacks it", async () => {
  const user = `{ user: u, password: p, permissions { publish { deny: ["$JS.>", "multidrop.*.node.>"] } } }`;
  const flags = ["--jetstream", "--store_dir", tempFolder(), ...configured(`authorization { users: [${user}] }`)];
  const url = (await startBroker(flags)).url.replace("//", "//u:p@");
  const commands = [
    ["wire", NOTEBOOK],
    ["node", NOTEBOOK, "ann"],
    ["worker"],
    ["chaos", "tieline", "--seeds", "1"],
    ["save", "tieline", "--out", tempFolder()],
  ];
  for (const ended of commands.map((args) => multidrop(...args, "--nats", url)))
    expect(await ended).toMatchObject(ending(3, /Permissions Violation for Publish/));
});

test("a broker that comes back wanting credentials ends the services, and one without JetStream the wire", async () => {
  const lab = await startProcesses();
  await lab.untilWell("notebook");
  const port = ["--port", new URL(lab.url).port];
  await lab.broker.stop();
  const bare = await startBroker(port);
  expect(await lab.wire.ended).toMatchObject(ending(3, /has no JetStream/));
  await bare.stop();
  await startBroker([...port, "--user", "u", "--pass", "p"]);
  expect(await lab.nodes.ann.ended).toMatchObject(ending(3, /refused our credentials/));
});

test("messages go in parts that suit the server's max_payload", async () => {
  const lab = await startProcesses({ brokerFlags: configured("max_payload: 2KB") });
  await lab.untilWell("notebook");
  const words = [..."abcdefgh"].map((letter) => letter.repeat(900));
  for (const word of words) await lab.do("notebook", "ann", "write", { word });
  await lab.wire.stop("SIGKILL");
  lab.startWire();
  await lab.untilWell("notebook");
  expect((await lab.do("notebook", "ann", "read")).value).toEqual(words);
  await lab.saveAndReplay("notebook");
});

test.each([
  ["127.0.0.1", "tls://127.0.0.1", /no network is running/],
  ["127.0.0.1", "nats://127.0.0.1", /no network is running/],
  ["localhost", "tls://localhost", /no network is running/],
  ["localhost", "tls://127.0.0.1", /certificate that we cannot accept: .*127\.0\.0\.1/],
  ["127.0.0.1", "tls://localhost", /certificate that we cannot accept: .*localhost/],
])("a certificate for %s is checked against %s", async (name, address, outcome) => {
  const authority = await createAuthority();
  const { certificate, key } = await authority.issue("broker", [name]);
  const { url } = await startBroker(["--tls", "--tlscert", tempFile("c", certificate), "--tlskey", tempFile("k", key)]);
  const env = {
    [address.startsWith("tls") ? "NATS_CA" : "NODE_EXTRA_CA_CERTS"]: tempFile("ca", authority.certificate),
  };
  const status = startMultidrop(["status", "--nats", `${address}:${new URL(url).port}`], { env });
  expect(await status.ended).toMatchObject(ending(3, outcome));
});
