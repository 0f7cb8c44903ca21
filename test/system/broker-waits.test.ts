/** While something that may pass is wrong, the status gives the cause and commands give up. */
import { expect, test } from "vitest";
import { HttpLab } from "../../shared/lab/http-lab.ts";
import { drivingBroker, NOTEBOOK, startUp } from "../support/labs.ts";
import { freePorts, startBroker, startMultidrop, tempFile, tempFolder, until } from "../support/processes.ts";

async function clusterWithoutQuorum() {
  const ports = await freePorts(3);
  const routes = ports.map((port) => `"nats://127.0.0.1:${port}"`);
  const start = (port) => {
    const settings = `server_name: s${port}\ncluster { name: c, listen: "127.0.0.1:${port}", routes: [${routes}] }`;
    return startBroker(["--jetstream", "--store_dir", tempFolder(), "--config", tempFile("nats.conf", settings)]);
  };
  const { url } = await start(ports[0]);
  for (const args of [
    ["wire", NOTEBOOK],
    ["node", NOTEBOOK, "ann"],
    ["node", NOTEBOOK, "bob"],
  ])
    startMultidrop([...args, "--nats", url]);
  const lab = await drivingBroker(url);
  const waitsForJetStream = ({ waitingFor }) => /^JetStream \(.+\)$/.test(waitingFor[0]);
  const write = () => lab.cli("do", "notebook/ann", "write", "word");
  await lab.untilStatus("notebook", waitsForJetStream);
  expect(await write()).toMatchObject({ status: 3, stderr: expect.stringMatching(/waiting for JetStream \(/) });

  const others = await Promise.all(ports.slice(1).map(start));
  await until(async () => (await write()).status === 0);
  for (const { process } of others) process.kill("SIGKILL");
  await lab.untilStatus("notebook", waitsForJetStream);
  expect(await write()).toMatchObject({ status: 3, stderr: expect.stringMatching(/waiting for JetStream \(/) });
}

async function frozenDashboard() {
  const { up, url } = await startUp(NOTEBOOK);
  up.child.kill("SIGSTOP");
  await expect(new HttpLab(url).statuses()).rejects.toThrow("does not answer");
}

test("a cluster without a quorum, and a frozen dashboard, hold no command for ever", async () => {
  await Promise.all([clusterWithoutQuorum(), frozenDashboard()]);
});
