/** The bundles of several hosts, on loopback. */
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { fitSettings } from "../../shared/broker/local-server.ts";
import { readEnv } from "./bundles.ts";
import { drivingBroker, NOTEBOOK } from "./labs.ts";
import { freePorts, multidrop, startMultidrop, startProgram, tempFile, tempFolder, until } from "./processes.ts";

/** `busy` runs the whole network. Two hosts are a pair, and more a cluster. */
export async function startHosts(busy, names = ["first", "second"]) {
  const ports = await freePorts(2 * names.length);
  const hostOf = (name) => ({
    address: "127.0.0.1",
    port: ports.pop(),
    clusterPort: ports.pop(),
    runs: name === busy ? ["notebook"] : [],
  });
  const hosts = Object.fromEntries(names.map((name) => [name, hostOf(name)]));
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
  const ready = names.length === 2 ? /Leafnode connection created/ : /metadata leader/;
  await until(() => ready.test(brokers.first.stderr));
  const urlOf = (host) => `tls://127.0.0.1:${hosts[host].port}`;
  const envOf = (credentials) => ({ ...readEnv(out, credentials), NATS_CA: join(out, "operator/ca.pem") });
  const start = (credentials, args, host = busy) =>
    startMultidrop([...args, "--nats", urlOf(host)], { env: envOf(credentials) });
  const startPart = (name, command, ...args) =>
    start(`${busy}/credentials/notebook-${name}.env`, [command, join(out, busy, "scenarios/notebook.yaml"), ...args]);
  return {
    brokers,
    start,
    startPart,
    operate: (args, host) => start("operator/operator.env", args, host),
    drive: (host) => drivingBroker(urlOf(host), envOf("operator/operator.env")),
  };
}
