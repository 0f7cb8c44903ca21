/** A real server's permissions, on the subjects by which a worker acknowledges a seed. */
import { expect, test } from "vitest";
import { operatorAccount } from "../../deploy/generator/accounts.ts";
import { connectBroker } from "../support/labs.ts";
import { startBroker, tempFile, until } from "../support/processes.ts";

/** The forms are those of NATS's ADR-15. Without a domain, the newer has `_`, and a server may add tokens to it. */
const ALLOWED = [
  "$JS.ACK.multidrop-chaos.workers.1.2.3.1700000000000000000.0",
  "$JS.ACK._.szMpdrwD.multidrop-chaos.workers.1.2.3.1700000000000000000.0",
  "$JS.ACK.multidrop-1.szMpdrwD.multidrop-chaos.workers.1.2.3.1700000000000000000.0.more",
];
const REFUSED = [
  "$JS.ACK.other.workers.1.2.3.1700000000000000000.0",
  "$JS.ACK._.szMpdrwD.other.workers.1.2.3.1700000000000000000.0",
  "$JS.ACK._.szMpdrwD.other.multidrop-chaos.1.2.3.1700000000000000000.0",
  "$JS.ACK.other.workers.multidrop-chaos.2.3.1700000000000000000.0",
];

test("the operator may acknowledge in both forms, and only on the campaigns' queue", async () => {
  const { user, password, publish } = operatorAccount("operator");
  const users = [
    { user, password, permissions: { publish } },
    { user: "watcher", password },
  ];
  const { url } = await startBroker(["--config", tempFile("nats.conf", { authorization: { users } })]);
  const connectAs = async (name) => (await connectBroker(url.replace("//", `//${name}:${password}@`))).connection;
  const [operator, watcher] = await Promise.all([user, "watcher"].map(connectAs));
  const passed = [];
  watcher.subscribe("$JS.ACK.>", { callback: (_, { subject }) => passed.push(subject) });
  await watcher.flush();
  for (const subject of [...REFUSED, ...ALLOWED]) operator.publish(subject);
  await until(() => passed.includes(ALLOWED.at(-1)));
  expect(passed).toEqual(ALLOWED);
});
