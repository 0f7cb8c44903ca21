/** The bundles of two hosts, on loopback. */
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { fitSettings } from "../../shared/broker/local-server.ts";
import { readEnv } from "../support/bundles.ts";
import { drivingBroker, NOTEBOOK } from "../support/labs.ts";
import {
  freePorts,
  multidrop,
  startMultidrop,
  startProgram,
  tempFile,
  tempFolder,
  until,
} from "../support/processes.ts";

/** `busy` runs the whole network. */
async function startPair(busy) {
  const ports = await freePorts(4);
  const hostOf = (name) => ({
    address: "127.0.0.1",
    port: ports.pop(),
    clusterPort: ports.pop(),
    runs: name === busy ? ["notebook"] : [],
  });
  const hosts = { first: hostOf("first"), second: hostOf("second") };
  const out = tempFolder();
  expect(await multidrop("compose", NOTEBOOK, "--plan", tempFile("plan.json", { hosts }), "--out", out)).toMatchObject({
    status: 0,
  });
  const brokers = {};
  for (const name of Object.keys(hosts)) {
    const file = join(out, name, "nats.conf");
    writeFileSync(
      file,
      readFileSync(file, "utf8")
        .replace(/^http:.*/m, "")
        .replace(/^( *)port:/gm, "$1host: 127.0.0.1\n$&"),
    );
    fitSettings(file);
    brokers[name] = startProgram("nats-server", ["--config", "nats.conf"], {
      cwd: join(out, name),
      env: { PATH: `${process.env.PATH}:/usr/sbin` },
    });
  }
  await until(() => /Leafnode connection created/.test(brokers.first.stderr));
  const urlOf = (host) => `tls://127.0.0.1:${hosts[host].port}`;
  const envOf = (credentials) => ({ ...readEnv(out, credentials), NATS_CA: join(out, "operator/ca.pem") });
  const start = (credentials, args, host = busy) =>
    startMultidrop([...args, "--nats", urlOf(host)], { env: envOf(credentials) });
  const startPart = (name, command, ...args) =>
    start(`${busy}/credentials/notebook-${name}.env`, [command, join(out, busy, "scenarios/notebook.yaml"), ...args]);
  return {
    brokers,
    startPart,
    operate: (args, host) => start("operator/operator.env", args, host),
    drive: (host) => drivingBroker(urlOf(host), envOf("operator/operator.env")),
  };
}

test.each([
  ["first", "second"],
  ["second", "first"],
])("a network on the %s host outlasts the %s", async (busy, idle) => {
  const { brokers, startPart, drive } = await startPair(busy);
  const wire = startPart("wire", "wire");
  for (const node of ["ann", "bob"]) startPart(node, "node", node);
  const [near, far] = await Promise.all([busy, idle].map(drive));
  await far.untilWell("notebook");
  await far.do("notebook", "ann", "write", { word: "kept" });
  await wire.stop("SIGKILL");
  expect([...(await far.lab.snapshot("notebook")).journal]).toMatchObject([{ action: { do: "write" } }]);

  await brokers[idle].stop("SIGKILL");
  const second = startPart("wire", "wire");
  await near.untilWell("notebook");
  expect((await near.do("notebook", "ann", "read")).value).toEqual(["kept"]);
  await second.stop();
  startPart("wire", "wire", "--fresh");
  await near.untilWell("notebook");
  expect((await near.do("notebook", "ann", "read")).value).toEqual([]);
});

test("the operator runs a campaign, with a worker on the other broker", async () => {
  const { operate } = await startPair("first");
  operate(["worker", "--workers", "1"], "second");
  const { stdout, stderr } = await operate(["chaos", "tieline", "--seeds", "2", "--workers", "0", "--json"]).ended;
  expect(JSON.parse(stdout || JSON.stringify(stderr))).toMatchObject({ runs: 2 });
});
