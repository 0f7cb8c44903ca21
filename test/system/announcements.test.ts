import { connect } from "@nats-io/transport-node";
import { expect, onTestFinished, test } from "vitest";
import { connectBroker } from "../support/labs.ts";
import { startBroker, until } from "../support/processes.ts";

async function watchedBroker() {
  const { url } = await startBroker();
  const watcher = await connect({ servers: url });
  const broker = await connectBroker(url);
  onTestFinished(() => watcher.close());
  const seen = [];
  watcher.subscribe(">", { callback: (_, message) => seen.push(`${message.subject} ${message.json().n}`) });
  await watcher.flush();
  return { broker, watcher, seen };
}

test("announcements keep their order, batch after batch, and a step goes out ahead of them", async () => {
  const { broker, seen } = await watchedBroker();
  broker.announce("frame", { n: 1 });
  broker.announce("clock", { n: 2 });
  broker.publish("step", { n: 3 });
  await until(() => seen.length === 3);
  broker.announce("frame", { n: 4 });
  await until(() => seen.length === 4);
  expect(seen).toEqual(["step 3", "frame 1", "clock 2", "frame 4"]);
});

test("closing sends what was still to be announced", async () => {
  const { broker, watcher, seen } = await watchedBroker();
  broker.announce("clock", { n: 1 });
  await broker.close();
  await watcher.flush();
  expect(seen).toEqual(["clock 1"]);
});
