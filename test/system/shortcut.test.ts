import { describe, expect, onTestFinished, test, vi } from "vitest";
import { z } from "zod";
import { createAuthority } from "../../services/deploy/certificates.ts";
import { connectBroker } from "../support/labs.ts";
import { startBroker, tempFile, until } from "../support/processes.ts";

async function listening(url) {
  const broker = await connectBroker(url);
  const heard = [];
  const end = broker.subscribe("t.*", z.unknown(), (message, { subject }) => heard.push([subject, message]));
  await broker.connection.flush();
  /** Stands in for the network, which may cut the broker's bytes anywhere. */
  const arrive = (...chunks) => {
    for (const chunk of chunks) broker.connection.protocol.transport.socket.emit("data", Buffer.from(chunk));
  };
  return { broker, heard, end, arrive };
}

const frame = (payload) => `MSG t.a 1 ${payload.length}\r\n${payload}\r\n`;

/** The client counts only what passes through it. A message can share its chunk with a ping, so one is not enough. */
async function expectShortcutsBetween(sender, { broker, heard }) {
  const count = 20;
  const before = heard.length;
  const throughClients = () => sender.connection.stats().outMsgs + broker.connection.stats().inMsgs;
  const throughBefore = throughClients();
  for (let n = 1; n <= count; n++) {
    sender.publish("t.a", n);
    await until(() => heard.length === before + n);
  }
  expect(heard.slice(before)).toEqual(Array.from({ length: count }, (_, index) => ["t.a", index + 1]));
  expect(throughClients() - throughBefore).toBeLessThan(count);
}

describe("a lone message goes round both clients", () => {
  test("in the clear, and again once the broker has restarted", async () => {
    const server = await startBroker();
    const [sender, receiver] = [await connectBroker(server.url), await listening(server.url)];
    await expectShortcutsBetween(sender, receiver);
    await server.stop();
    await until(() => !sender.connected);
    sender.publish("t.a", "is dropped");
    await startBroker(["--port", new URL(server.url).port]);
    for (const broker of [sender, receiver.broker]) await until(() => broker.reconnections > 0 && broker.answers(1000));
    await expectShortcutsBetween(sender, receiver);
  });

  test("under TLS", async () => {
    const authority = await createAuthority();
    const { certificate, key } = await authority.issue("local", ["127.0.0.1", "localhost"]);
    const flags = ["--tls", "--tlscert", tempFile("server.pem", certificate), "--tlskey", tempFile("key.pem", key)];
    const { url } = await startBroker(flags);
    vi.stubEnv("NATS_CA", tempFile("ca.pem", authority.certificate));
    onTestFinished(() => vi.unstubAllEnvs());
    await expectShortcutsBetween(await connectBroker(url), await listening(url));
  });
});

test("a message never overtakes what the client has yet to send", async () => {
  const broker = await connectBroker((await startBroker()).url);
  const heard = [];
  const large = "x".repeat(600_000);
  broker.subscribe("t.a", z.string(), (message) => heard.push(message));
  for (const message of ["after the subscription", large, "after the parts"]) broker.publish("t.a", message);
  await broker.connection.flush();
  expect(heard).toEqual(["after the subscription", large, "after the parts"]);
});

test("a message never overtakes what the client has yet to read", async () => {
  const { broker, heard, arrive } = await listening((await startBroker()).url);
  arrive(frame("1") + frame("2"), frame("3"));
  await broker.connection.flush();
  expect(heard.map(([, message]) => message)).toEqual([1, 2, 3]);
});

test("a piece of a payload is never taken for a message", async () => {
  const { broker, heard, arrive } = await listening((await startBroker()).url);
  const inner = frame("7");
  arrive(`MSG t.a 1 ${inner.length}\r\n`);
  // The client reads in microtasks, so no ping's answer can come between the pieces.
  for (let turn = 0; turn < 20; turn++) await null;
  arrive(inner, "\r\n", frame("8"));
  await broker.connection.flush();
  expect(heard).toEqual([["t.a", 8]]);
});

test("a subscription that has ended hears no more", async () => {
  const { broker, heard, end, arrive } = await listening((await startBroker()).url);
  await new Promise(setImmediate);
  arrive(frame("1"));
  end();
  arrive(frame("2"));
  await broker.connection.flush();
  expect(heard).toEqual([["t.a", 1]]);
});

test("what the broker would hang up on is still refused before it is sent", async () => {
  const { url } = await startBroker(["--config", tempFile("nats.conf", "max_payload: 100")]);
  const broker = await connectBroker(url);
  expect(() => broker.publish("t.a", "x".repeat(200))).toThrow(/max_payload/);
  expect(() => broker.publish("t a", 1)).toThrow(/subject/);
  expect(await broker.answers(60_000)).toBe(true);
  expect(broker.reconnections).toBe(0);
});
