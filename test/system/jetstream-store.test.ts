import { jetstreamManager } from "@nats-io/jetstream";
import { expect, test, vi } from "vitest";
import { RetryingJetStream } from "../../shared/broker/jetstream.ts";
import { LocalLink } from "../../shared/engine/local-link.ts";
import { Run } from "../../shared/engine/run.ts";
import { sha256 } from "../../shared/kernel/fingerprint.ts";
import { CommitBuffer } from "../../shared/lab/commit-buffer.ts";
import { JetStreamStore } from "../../shared/lab/jetstream-store.ts";
import { saveRecord } from "../../shared/lab/save.ts";
import { RecordReader } from "../../shared/record/reader.ts";
import { Recorder } from "../../shared/record/recorder.ts";
import { replay } from "../../shared/record/replay.ts";
import { resolveScenario } from "../../shared/scenario/resolve.ts";
import { withDuration } from "../../shared/scenario/scenario.ts";
import { parseAction } from "../../shared/scenario/script.ts";
import { connectBroker, silent } from "../support/labs.ts";
import { probeNetwork, send } from "../support/probes.ts";
import { readJsonLines, startBroker, tempFolder } from "../support/processes.ts";

const scenario = resolveScenario(
  { network: "probes", duration: "1h", script: [{ ...send("0s", "a", "0102"), every: "100ms" }] },
  [probeNetwork()],
);
const retention = { segmentBytes: 1e6, segmentCommits: 5, segments: 2 };

async function setUp() {
  const { url } = await startBroker(["--jetstream", "--store_dir", tempFolder()]);
  const broker = await connectBroker(url);
  const jetStream = new RetryingJetStream(broker, silent, AbortSignal.timeout(60_000));
  const recorder = new Recorder(scenario);
  /** A wire service's life: each second, a command that writes a file, and a commit. */
  async function live(seconds, times = 1, meddle = async (_second) => {}) {
    const store = await JetStreamStore.open(jetStream, scenario, { replicas: 1, log: silent, retention });
    const buffer = new CommitBuffer(store.resumed?.position);
    const run = new Run(scenario, new LocalLink(scenario), [buffer, recorder], store.resumed);
    for (let second = 0; second < seconds; second++) {
      await meddle(second);
      run.advanceNow(run.now + 1e9);
      run.act(
        parseAction(
          { node: "b", do: "write", args: { file: `at ${run.now % 3e9}`, text: `${run.now}`, times } },
          scenario,
          [],
        ),
      );
      run.advanceNow(run.now);
      await store.commit(buffer.take(run, store.wantsBase));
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
  const { summary, mismatchedChunk } = await saveRecord(snapshot, scenario);
  expect(snapshot.firstLine).toBeGreaterThan(10 * snapshot.lines);
  expect([summary.digest, mismatchedChunk]).toEqual([recorder.summary(run).digest, undefined]);
  expect((await saveRecord(snapshot, { ...scenario, script: [] })).mismatchedChunk).toMatchObject({ firstLine: 0 });
});

test("the recent part of an old run is saved without a replay, and replays", async () => {
  const { live } = await setUp();
  const snapshot = await (await live(33)).store.snapshot();
  const out = tempFolder();
  const onProgress = vi.fn();
  const { summary } = await saveRecord(snapshot, scenario, out, { recent: true, onProgress });
  expect(onProgress).not.toHaveBeenCalled();
  expect(summary.firstLine).toBeGreaterThan(0);
  expect(readJsonLines(out, "trace.jsonl")).toHaveLength(snapshot.lines);
  const ran = withDuration(scenario, summary.durationNs);
  expect(await replay(new RecordReader(out), ran)).toMatchObject({ match: true, digest: summary.digest });
  expect((await replay(new RecordReader(out), { ...ran, script: [] })).match).toBe(false);

  const violated = { ...snapshot, checkpoint: { ...snapshot.checkpoint, violations: { known: 0, unknown: 1 } } };
  expect((await saveRecord(violated, scenario, undefined, { recent: true })).summary.ok).toBe(false);
});

test.each(["deleted", "emptied"])("an old run is whole again after its streams are %s", async (how) => {
  const { live, recorder, manager } = await setUp();
  await live(12);
  const { store, run } = await live(30, 1, async (second) => {
    if (second !== 22) return;
    for (const name of ["archive", "commit"].map((what) => `multidrop-probes-1-${what}`)) {
      const { config } = await manager.streams.info(name);
      await manager.streams.delete(name);
      if (how === "emptied") await manager.streams.add(config);
    }
  });
  const { summary, mismatchedChunk } = await saveRecord(await store.snapshot(), scenario);
  expect([summary.digest, mismatchedChunk]).toEqual([recorder.summary(run).digest, undefined]);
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
