import { readFileSync } from "node:fs";
import { join } from "node:path";
import { jetstreamManager } from "@nats-io/jetstream";
import { headers as createHeaders } from "@nats-io/transport-node";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { connectBroker, drivingBroker, expectReplay } from "../support/labs.ts";
import {
  multidropJson,
  readJsonLines,
  startBroker,
  startMultidrop,
  tempFile,
  tempFolder,
} from "../support/processes.ts";

/** Puts each message back under its own sequence number, with those before it purged. */
async function restore(url, messages) {
  const broker = await connectBroker(url);
  const manager = await jetstreamManager(broker.connection);
  const begun = new Set();
  for (const { stream, subject, seq, headers, data } of messages) {
    if (!begun.has(stream)) {
      begun.add(stream);
      await manager.streams.add({ name: stream, subjects: [subject] });
      for (let earlier = 1; earlier < seq; earlier++) await manager.jetstream().publish(subject);
      await manager.streams.purge(stream);
    }
    const stored = createHeaders();
    for (const [name, value] of Object.entries(headers)) stored.set(name, value);
    expect(await manager.jetstream().publish(subject, data, { headers: stored })).toMatchObject({ seq });
  }
}

test("JetStream contents of format 1, as they were first written, carry on and replay", async () => {
  const { url } = await startBroker(["--jetstream", "--store_dir", tempFolder()]);
  await restore(url, readJsonLines(join(import.meta.dirname, "../fixtures/jetstream-1.jsonl")));
  const scenario = tempFile("tieline.json", { network: "tieline", duration: "1min" });
  const start = (...args) => startMultidrop([...args, "--nats", url]);
  start("wire", scenario, "--speed", "0.1");
  for (const node of ["host", "wallops"]) start("node", scenario, node);

  const lab = await drivingBroker(url);
  expect(await lab.untilWell("tieline")).toMatchObject({ epoch: 1, faults: [{ fault: { fault: "drift" } }] });
  expect((await lab.do("tieline", "host", "errors")).value.nonFatal).toMatchObject({ "phase-timeout": 1 });
  const { journal } = await lab.saveAndReplay("tieline");
  expect(journal.slice(0, 5).map(({ t, type, action }) => [t / 1e9, action?.fault ?? action?.do ?? type])).toEqual([
    [1, "drop"],
    [2, "status"],
    [6, "drift"],
    [7, "cut"],
    [9, "restart"],
  ]);
});

test("a stored run whose journal holds a program's every turn carries on, and replays with both kinds of turn", async () => {
  const fixtures = join(import.meta.dirname, "../fixtures");
  const { url } = await startBroker(["--jetstream", "--store_dir", tempFolder()]);
  await restore(url, readJsonLines(fixtures, "jetstream-1-program.jsonl"));
  const { duration, cutShort, ...written } = parse(
    readFileSync(join(fixtures, "record-1-lost-program/scenario.yaml"), "utf8"),
  );
  const scenario = tempFile("lost.json", written);
  const start = (...args) => startMultidrop([...args, "--nats", url]);
  start("wire", scenario);
  for (const node of ["plc", "other"]) start("node", scenario, node);

  const lab = await drivingBroker(url);
  await lab.untilStatus("rs485", ({ epoch, frames }) => epoch === 2 && frames > 0);
  const { journal } = await lab.saveAndReplay("rs485");
  const turns = journal.filter(({ type }) => type === "program");
  expect(new Set(turns.map(({ cue }) => cue?.epoch))).toEqual(new Set([undefined, 2]));
});

test.each([
  ["jetstream-1.jsonl", { network: "tieline", version: "0.1.0" }],
  ["jetstream-1-program.jsonl", { network: "rs485", version: "0.2.0", scenario: "lost" }],
])("the run in %s is listed, saved and deleted", async (fixture, run) => {
  const { url } = await startBroker(["--jetstream", "--store_dir", tempFolder()]);
  await restore(url, readJsonLines(join(import.meta.dirname, "../fixtures", fixture)));
  const runs = (...args) => multidropJson("runs", ...args, "--nats", url);
  expect((await runs("list")).runs).toMatchObject([{ ...run, run: 1, state: "unfinished", seed: 1 }]);
  const out = tempFolder();
  await runs("save", run.network, "--out", out);
  await expectReplay(out);
  await runs("delete", run.network, "1");
  expect(await runs("list")).toEqual({ runs: [] });
});
