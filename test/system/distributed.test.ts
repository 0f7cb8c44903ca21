import { connect } from "@nats-io/transport-node";
import { expect, onTestFinished, test } from "vitest";
import { NETWORKS } from "../../services/networks/index.ts";
import {
  multidrop,
  multidropJson,
  startBroker,
  startMultidrop,
  tempFile,
  tempFolder,
  until,
} from "../support/processes.ts";
import { simulate } from "../support/simulate.ts";
import { stormyScenario } from "../support/stormy.ts";

test.each(NETWORKS)("$name gives one digest in one process and in many, with faults", async ({ name }) => {
  const scenario = await stormyScenario(name);
  const summary = await multidropJson("run", tempFile("storm.json", scenario), "--distributed");
  expect(summary).toEqual(simulate(scenario).summary);
  expect(summary.frames).toBeGreaterThan(0);
});

test("a plain subscription reads the bus", async () => {
  const { url } = await startBroker();
  const watcher = await connect({ servers: url });
  onTestFinished(() => watcher.close());
  const seen = [];
  watcher.subscribe("multidrop.>", { callback: (_, message) => seen.push([message.subject, message.json()]) });
  await watcher.flush();
  const { frames } = await multidropJson("run", "tieline-outages", "--distributed", "--nats", url);
  await until(() => seen.some(([subject, { t }]) => subject === "multidrop.tieline.clock" && t === 180e9));
  expect(seen.filter(([subject]) => subject.startsWith("multidrop.tieline.medium.line.frame."))).toHaveLength(frames);
  expect(seen.map(([subject]) => subject)).toEqual(
    expect.arrayContaining(["collision.host", "carrier.wallops"].map((end) => `multidrop.tieline.medium.line.${end}`)),
  );
});

test("wire and nodes, started by hand, name what they wait for and give the digest of one process", async () => {
  const { url } = await startBroker(["--jetstream", "--store_dir", tempFolder()]);
  const out = tempFolder();
  startMultidrop(["node", "tieline-outages", "host", "--nats", url]);
  const wire = startMultidrop(["wire", "tieline-outages", "--speed", "max", "--out", out, "--json"], {
    env: { NATS_URL: url },
  });
  await until(() => wire.stderr.includes('waiting for node wallops"'));
  startMultidrop(["node", "tieline-outages", "wallops", "--nats", url]);
  const { status, stdout } = await wire.ended;
  expect(status).toBe(0);
  expect(JSON.parse(stdout)).toEqual(await multidropJson("run", "tieline-outages"));
  expect((await multidropJson("replay", out)).match).toBe(true);
});

test("a broker that cannot be reached is exit status 3, and its password is not shown", async () => {
  const broker = await startBroker();
  await broker.stop();
  const { status, stderr } = await multidrop(
    "run",
    "tieline",
    "--distributed",
    "--nats",
    broker.url.replace("//", "//me:hush@"),
  );
  expect(status).toBe(3);
  expect(stderr).toContain(`cannot reach the broker at ${broker.url}`);
  expect(stderr).not.toContain("hush");
});
