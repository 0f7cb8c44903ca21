/** A client that has only just connected, and a wire service that is slow to answer its command. */
import { expect, onTestFinished, test, vi } from "vitest";
import { z } from "zod";
import { Broker } from "../../shared/broker/connection.ts";
import { BrokerLab } from "../../shared/lab/broker-lab.ts";
import { silent, startUp } from "../support/labs.ts";
import { startBroker, until } from "../support/processes.ts";

/** The client hears one message, and looks at what it knows, before the command's answer comes. */
async function outcomeAfter(subject, messageOf) {
  const status = await (await startUp("tieline")).status("tieline");
  const { url } = await startBroker();
  const [wire, client] = await Promise.all(
    ["wire", "client"].map((name) => Broker.connect(url, { name, log: silent })),
  );
  onTestFinished(async () => {
    vi.useRealTimers();
    await Promise.all([wire.close(), client.close()]);
  });
  const asked = [];
  wire.subscribe("multidrop.tieline.control", z.object({ type: z.string() }), ({ type }, { reply }) =>
    type === "status" ? wire.publish(reply, { value: status }) : asked.push(reply),
  );
  await wire.connection.flush();
  vi.useFakeTimers({ toFake: ["setInterval", "clearInterval"] });
  const outcome = new BrokerLab(client, silent).request("tieline", { type: "commit" }).catch(({ message }) => message);
  const reply = await until(() => asked[0]);
  wire.publish(`multidrop.tieline.${subject}`, messageOf(status));
  for (const { connection } of [wire, client]) await connection.flush();
  vi.runOnlyPendingTimers();
  wire.publish(reply, { value: "done" });
  return outcome;
}

test("it goes on waiting if it hears a node before any clock", async () => {
  expect(await outcomeAfter("node.host.hello", () => ({ instance: "i", version: "1", scenario: "s" }))).toBe("done");
});

test("it goes on waiting if it hears the clock of the process that it asked", async () => {
  expect(await outcomeAfter("clock", (status) => status)).toBe("done");
});

test("it gives up if it hears the clock of another", async () => {
  expect(await outcomeAfter("clock", (status) => ({ ...status, instance: "new" }))).toContain("the outcome is unknown");
});
