import { jetstreamManager } from "@nats-io/jetstream";
import { expect, test, vi } from "vitest";
import { JetStreamStore } from "../../services/lab/jetstream-store.ts";
import { Ledger } from "../../services/lab/ledger.ts";
import { saveRecord } from "../../services/lab/save.ts";
import { LocalLink } from "../../services/wire/local-link.ts";
import { Recorder } from "../../services/wire/recorder.ts";
import { Run } from "../../services/wire/run.ts";
import { PatientJetStream } from "../../shared/broker/stream-log.ts";
import { sha256 } from "../../shared/kernel/fingerprint.ts";
import { resolveScenario } from "../../shared/scenario/resolve.ts";
import { parseAction } from "../../shared/scenario/script.ts";
import { connectBroker, silent } from "../support/labs.ts";
import { probeNetwork, send } from "../support/probes.ts";
import { startBroker, tempFolder } from "../support/processes.ts";

const scenario = resolveScenario(
  { network: "probes", duration: "1h", script: [{ ...send("0s", "a", "0102"), every: "100ms" }] },
  [probeNetwork()],
);
const retention = { segmentBytes: 1e6, segmentCommits: 5, segments: 2 };

async function setUp() {
  const { url } = await startBroker(["--jetstream", "--store_dir", tempFolder()]);
  const broker = await connectBroker(url);
  const jetStream = new PatientJetStream(broker, silent, AbortSignal.timeout(60_000));
  const recorder = new Recorder(scenario);
  /** A wire service's life: each second, a command that writes a file, and a commit. */
  async function live(seconds, times = 1) {
    const store = await JetStreamStore.open(jetStream, scenario, { replicas: 1, log: silent, retention });
    const ledger = new Ledger(store.resumed?.position);
    const run = new Run(scenario, new LocalLink(scenario), [ledger, recorder], store.resumed);
    for (let second = 0; second < seconds; second++) {
      run.advanceNow(run.now + 1e9);
      run.act(
        parseAction(
          { node: "b", do: "write", args: { file: `at ${run.now % 3e9}`, text: `${run.now}`, times } },
          scenario,
          [],
        ),
      );
      run.advanceNow(run.now);
      await store.commit(ledger.take(run, store.wantsBase));
    }
    return { store, run };
  }
  return { live, jetStream, recorder, manager: await jetstreamManager(broker.connection) };
}

test("the stream and a restart's reading stay bounded, and the whole run is still saved as it ran", async () => {
  const { live, jetStream, recorder, manager } = await setUp();
  const calls = vi.spyOn(jetStream, "call");
  const callsToRestart = async () => {
    calls.mockClear();
    await JetStreamStore.open(jetStream, scenario, { replicas: 1, log: silent });
    return calls.mock.calls.length;
  };
  await live(13);
  const young = await callsToRestart();
  const { store, run } = await live(205);
  expect(await callsToRestart()).toBe(young);
  expect((await manager.streams.info("multidrop-probes-1-commit")).state.messages).toBeLessThanOrEqual(12);

  const snapshot = await store.snapshot();
  const { summary, unfaithful } = await saveRecord(snapshot, scenario);
  expect(snapshot.firstLine).toBeGreaterThan(10 * snapshot.lines);
  expect([summary.digest, unfaithful]).toEqual([recorder.summary(run).digest, undefined]);
  expect((await saveRecord(snapshot, { ...scenario, script: [] })).unfaithful).toMatchObject({ firstLine: 0 });
});

test("the first purge leaves the run whole", async () => {
  const { live } = await setUp();
  await live(7);
  expect((await live(0)).run.now).toBe(7e9);
});

test("a commit of many parts counts only once its last part is stored", async () => {
  const { live, manager } = await setUp();
  const { run } = await live(2, 100_000);
  const digests = ({ disks }) => [...disks.get("b")].map(([file, bytes]) => [file, sha256(bytes)]);
  expect(digests((await live(0)).run)).toEqual(digests(run));
  const { state } = await manager.streams.info("multidrop-probes-1-commit");
  await manager.streams.deleteMessage("multidrop-probes-1-commit", state.last_seq);
  const { run: resumed } = await live(0);
  expect([resumed.now, [...resumed.disks.get("b").keys()]]).toEqual([1e9, ["at 1000000000"]]);
});
