import { once } from "node:events";
import { type AddressInfo, connect, createServer, type Socket } from "node:net";

const LOOPBACK = "127.0.0.1";

/** Relays one process's connections to the broker, on loopback. While it is cut, nothing passes, not even a close. */
export class Relay {
  readonly #server = createServer({ noDelay: true, pauseOnConnect: true }, (client) => this.#accept(client));
  readonly #brokerPort: () => number | undefined;
  /** Each socket, and the one that it is copied to. */
  readonly #flows = new Map<Socket, Socket>();
  #cuts = 0;

  /** `brokerPort` gives nothing while the broker is dead, when its old port may be someone else's. */
  static async open(brokerPort: () => number | undefined): Promise<Relay> {
    const relay = new Relay(brokerPort);
    await once(relay.#server.listen(0, LOOPBACK), "listening");
    return relay;
  }

  private constructor(brokerPort: () => number | undefined) {
    this.#brokerPort = brokerPort;
  }

  get url(): string {
    return `nats://${LOOPBACK}:${(this.#server.address() as AddressInfo).port}`;
  }

  /** Cuts may overlap, as when both ends are cut off. */
  cut(): void {
    if (this.#cuts++ === 0) for (const [from, to] of this.#flows) from.unpipe(to).pause();
  }

  mend(): void {
    if (--this.#cuts === 0) for (const [from, to] of this.#flows) this.#copy(from, to);
  }

  close(): void {
    this.#server.close();
    for (const socket of this.#flows.keys()) socket.destroy();
  }

  #accept(client: Socket): void {
    const port = this.#brokerPort();
    if (port === undefined) {
      client.destroy();
      return;
    }
    const broker = connect({ host: LOOPBACK, port, noDelay: true });
    for (const [from, to] of [
      [client, broker],
      [broker, client],
    ] as const) {
      this.#flows.set(from, to);
      from.on("error", () => {}).on("close", () => this.#cuts === 0 && this.#copy(from, to));
      if (this.#cuts === 0) this.#copy(from, to);
    }
  }

  #copy(from: Socket, to: Socket): void {
    if (from.destroyed) {
      this.#flows.delete(from);
      to.destroy();
    } else {
      from.pipe(to);
    }
  }
}
