import type { Timer } from "../../kernel/event-queue.ts";
import type { Reception, SendOptions } from "../../kernel/step.ts";
import { emitFrame, hasGoodFcs, parseFrame } from "../frame.ts";
import type { Message } from "../message.ts";
import type { LinkHost } from "./host.ts";
import type { MasterEvent } from "./master-channel.ts";
import { Channel } from "./master-channel.ts";

/** The primary station. It gives the bus in rotation to the slaves that need a turn; the others cost nothing. */
export class MasterLink {
  readonly #host: LinkHost;
  readonly #afterTurnaround: SendOptions;
  readonly #channels = new Map<number, Channel>();
  readonly #due: Channel[] = [];
  readonly #resting = new Map<Channel, Timer>();
  #current: Channel | undefined;
  #timeout: Timer | undefined;

  constructor(host: LinkHost) {
    this.#host = host;
    this.#afterTurnaround = { delayNs: host.env.options.turnaround };
    host.port.onReceive = (reception) => this.#hear(reception);
  }

  submit(order: Message): void {
    const channel = this.#channels.get(order.node) ?? this.#open(order.node);
    channel.submit(order);
    this.#schedule(channel);
  }

  takeOffline(address: number): void {
    const channel = this.#channels.get(address);
    if (!channel) return;
    channel.takeOffline();
    this.#schedule(channel);
  }

  stop(): void {
    this.#host.port.abort();
    this.#timeout?.cancel();
    for (const timer of this.#resting.values()) timer.cancel();
    this.#resting.clear();
    this.#due.length = 0;
    this.#current = undefined;
    for (const channel of this.#channels.values()) channel.clear();
  }

  /** The order may come from a machine's action, and XState does not expect an actor to be created in one. */
  #open(address: number): Channel {
    const channel = new Channel(this.#host, address);
    this.#channels.set(address, channel);
    this.#host.env.after(0, () => {
      channel.start();
      this.#schedule(channel);
    });
    return channel;
  }

  #schedule(channel: Channel): void {
    if (channel === this.#current || this.#due.includes(channel)) return;
    const { env } = this.#host;
    const { need } = channel;
    if (need === "never") this.#giveTurn();
    else if (need === "now" || env.options.pollInterval === 0) this.#makeDue(channel);
    else {
      if (!this.#resting.has(channel)) {
        this.#resting.set(
          channel,
          env.after(env.options.pollInterval, () => this.#makeDue(channel)),
        );
      }
      this.#giveTurn();
    }
  }

  #makeDue(channel: Channel): void {
    this.#resting.get(channel)?.cancel();
    this.#resting.delete(channel);
    this.#due.push(channel);
    this.#giveTurn();
  }

  #giveTurn(): void {
    const channel = this.#current ? undefined : this.#due.shift();
    if (!channel) return;
    this.#current = channel;
    const frame = channel.beginTurn();
    if (!frame) {
      this.#current = undefined;
      this.#schedule(channel);
      return;
    }
    const { env, port } = this.#host;
    const bytes = emitFrame(channel.address, frame);
    port.send(bytes, this.#afterTurnaround);
    this.#timeout = env.after(env.options.turnaround + port.durationOf(bytes) + env.options.replyTimeout, () =>
      this.#timeOut(),
    );
  }

  /**
   * If a frame is still arriving, the master waits for one more time-out. It does so only once, since the bus may be
   * jammed.
   */
  #timeOut(): void {
    const { env, port } = this.#host;
    const silence = () => this.#endTurn({ type: "silence" });
    if (port.receiving) this.#timeout = env.after(env.options.replyTimeout, silence);
    else silence();
  }

  #hear({ bytes, broken }: Reception): void {
    if (!broken && bytes[0] === this.#current?.address && hasGoodFcs(bytes)) this.#endTurn(parseFrame(bytes));
  }

  #endTurn(event: MasterEvent): void {
    const channel = this.#current;
    if (!channel) return;
    this.#timeout?.cancel();
    channel.endTurn(event);
    this.#current = undefined;
    this.#schedule(channel);
  }
}
