/**
 * The NATS client is built for throughput: each message passes through queues, promises and several
 * fresh buffers, which costs a lone step more than the node's own work does. So a plain message goes
 * straight to or from the client's socket whenever nothing is waiting ahead of it. Connecting, TLS,
 * pings, subscriptions and every other message stay the client's.
 */
import { Socket } from "node:net";
import { type NatsConnection, NatsConnectionImpl, type ProtocolHandler, State } from "@nats-io/transport-node";
import { readPlainMessage, writePlainMessage } from "./plain-message.ts";

type OnPlainMessage = (subject: string, payload: Uint8Array) => void;

export class Shortcut {
  readonly #protocol: ProtocolHandler | undefined;
  readonly #listeners = new Map<number, OnPlainMessage>();
  #socket: Socket | undefined;

  constructor(connection: NatsConnection) {
    this.#protocol = connection instanceof NatsConnectionImpl ? connection.protocol : undefined;
    this.attach();
  }

  /** Takes up the client's present socket. With a client that is laid out differently, there is no shortcut. */
  attach(): void {
    const protocol = this.#protocol;
    const transport = protocol?.transport;
    if (!protocol?.connected || !transport || !("socket" in transport && "yields" in transport)) return;
    const { socket } = transport;
    if (!(socket instanceof Socket) || socket === this.#socket) return;
    const [toClient, ...others] = socket.listeners("data");
    if (!toClient || others.length > 0) return;
    this.#socket = socket;
    socket.removeAllListeners("data").on("data", (chunk: Buffer) => {
      // The client takes its queue and parses it in microtasks, so no chunk arrives between the two.
      const { yields: unread } = transport;
      const caughtUp = Array.isArray(unread) && unread.length === 0 && protocol.parser.state === State.OP_START;
      if (!caughtUp || !this.#deliver(chunk)) toClient(chunk);
    });
  }

  /** Takes some of a subscription's messages; the client gives it the rest. Returns a function that stops this. */
  listen(subscription: number, onMessage: OnPlainMessage): () => void {
    this.#listeners.set(subscription, onMessage);
    return () => this.#listeners.delete(subscription);
  }

  /** False if the message is left for the client to send, or to refuse. */
  publish(subject: string, payload: Uint8Array): boolean {
    const protocol = this.#protocol;
    if (!protocol?.connected || !this.#socket?.writable || protocol.outbound.size() > 0) return false;
    const frame = payload.length <= (protocol.info?.max_payload ?? 0) && writePlainMessage(subject, payload);
    if (!frame) return false;
    this.#socket.write(frame);
    return true;
  }

  #deliver(chunk: Buffer): boolean {
    const message = readPlainMessage(chunk);
    const onMessage = message && this.#listeners.get(message.subscription);
    if (!onMessage) return false;
    onMessage(message.subject, message.payload);
    return true;
  }
}
