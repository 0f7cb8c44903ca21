import { fromHex } from "../kernel/bytes.ts";
import { MAX_DRIFT_PPM } from "../kernel/crystal.ts";
import type { Files } from "../kernel/disk.ts";
import { type EventQueue, RANK, type Timer } from "../kernel/event-queue.ts";
import type { JsonObject } from "../kernel/json.ts";
import { remove } from "../kernel/lists.ts";
import { type Hardware, type Lookahead, type NodeInput, packSense } from "../kernel/step.ts";
import type { Ns } from "../kernel/time.ts";
import type { Medium } from "../media/medium.ts";
import type { Tap } from "../media/tap.ts";
import type { PeerEvent } from "./journal.ts";

export interface NodeOwner {
  readonly seed: number;
  readonly epoch: number;
  readonly queue: EventQueue;
  give(node: EngineNode, input: NodeInput): void;
  /** Forgets the node's waiting inputs and fails its commands. */
  powerLost(node: EngineNode): void;
}

interface Attachment {
  readonly medium: Medium;
  readonly tap: Tap;
  /** The tap is powered only while a real program is connected, so that the far end sees carrier only then. */
  readonly followsPeer: boolean;
}

/** What the engine keeps for a node: its power, its disk, its taps and its wake-up timer. */
export class EngineNode {
  readonly name: string;
  readonly files: Files;
  readonly attachments: Attachment[] = [];
  powered = false;
  /** Its process is gone, so it gets no `power-off` step. */
  absent = false;
  peerConnected = false;
  readonly #index: number;
  readonly #owner: NodeOwner;
  #powerCuts = 0;
  #unplugs = 0;
  #lives = 0;
  #diskErrors = 0;
  readonly #drifts: { ppm: number }[] = [];
  /** The faults that the node's own code may take, the oldest first. */
  readonly #offers: { readonly fault: JsonObject; onTaken(): void }[] = [];
  #wakeAtNs: Ns = Infinity;
  #alarm: { readonly t: Ns; readonly timer: Timer } | undefined;

  constructor(name: string, index: number, files: Files, owner: NodeOwner) {
    this.name = name;
    this.files = files;
    this.#index = index;
    this.#owner = owner;
  }

  attach(attachment: Attachment): void {
    const port = this.attachments.push(attachment) - 1;
    attachment.tap.signal = (signal) => this.#owner.give(this, { type: "port", port, signal });
  }

  senseAt(t: Ns): number {
    let bits = 0;
    let port = 0;
    for (const { medium, tap } of this.attachments) bits += packSense(medium.sense(tap, t), port++);
    return bits;
  }

  /** The span that ends just before the next event not its own, and in which its ports sense no change. */
  lookahead(limitNs: Ns): Lookahead | undefined {
    const { queue } = this.#owner;
    const toNs = Math.min(queue.nextAtWithout(this.#alarm?.timer) - 1, limitNs);
    if (toNs < queue.now) return undefined;
    let fromNs = queue.now;
    for (const { medium, tap } of this.attachments) fromNs = Math.max(fromNs, medium.steadyFrom(tap, toNs));
    return { fromNs, toNs, sense: this.senseAt(toNs) };
  }

  /** Powers the node on, unless a power cut is still in force. */
  start(): void {
    if (this.powered || this.#powerCuts > 0) return;
    this.powered = true;
    for (const { medium, tap, followsPeer } of this.attachments) medium.power(tap, !followsPeer || this.peerConnected);
    const { seed, epoch } = this.#owner;
    const files = [...this.files];
    this.#owner.give(this, { type: "power-on", seed, epoch, life: this.#lives++, files, hardware: this.#retune() });
  }

  cutPower(): () => void {
    this.#powerCuts++;
    if (this.powered) {
      this.powered = false;
      this.wakeAt(undefined);
      for (const { medium, tap } of this.attachments) medium.power(tap, false);
      this.#owner.powerLost(this);
      if (!this.absent) this.#owner.give(this, { type: "power-off" });
    }
    return () => {
      this.#powerCuts--;
      this.#owner.queue.at(this.#owner.queue.now, RANK.power, () => this.start());
    };
  }

  /** Drifts in force add up. */
  drift(ppm: number): () => void {
    const drift = { ppm };
    return this.#alter(
      () => this.#drifts.push(drift),
      () => remove(this.#drifts, drift),
    );
  }

  failDisk(): () => void {
    return this.#alter(
      () => this.#diskErrors++,
      () => this.#diskErrors--,
    );
  }

  unplug(): () => void {
    return this.#alter(
      () => this.#unplugs++,
      () => this.#unplugs--,
    );
  }

  get offered(): number {
    return this.#offers.length;
  }

  offer(fault: JsonObject, onTaken: () => void): () => void {
    const offer = { fault, onTaken };
    return this.#alter(
      () => this.#offers.push(offer),
      () => remove(this.#offers, offer),
    );
  }

  /** The node's code has acted out the oldest fault of that name. */
  taken(name: string): void {
    this.#offers.find(({ fault }) => fault.fault === name)?.onTaken();
  }

  /** Without power, a peer's bytes are lost. */
  fromPeer(news: PeerEvent): void {
    if ("connected" in news) this.peerConnected = news.connected;
    if (!this.powered) return;
    if ("bytes" in news) {
      this.#owner.give(this, { type: "peer", bytes: fromHex(news.bytes) });
      return;
    }
    for (const { medium, tap, followsPeer } of this.attachments) if (followsPeer) medium.power(tap, news.connected);
    this.#owner.give(this, { type: "hardware", hardware: this.#retune() });
  }

  /** Postponing a wake leaves the queued timer in place, which is cheaper; when it fires early, it is set again. */
  wakeAt(t: Ns | undefined): void {
    this.#wakeAtNs = t ?? Infinity;
    if (t === undefined || (this.#alarm && this.#alarm.t <= t)) return;
    this.#alarm?.timer.cancel();
    const timer = this.#owner.queue.at(t, RANK.wake + this.#index, () => {
      this.#alarm = undefined;
      if (this.#wakeAtNs <= t) this.#owner.give(this, { type: "wake" });
      else if (this.#wakeAtNs !== Infinity) this.wakeAt(this.#wakeAtNs);
    });
    this.#alarm = { t, timer };
  }

  get #oldestOffers(): Record<string, JsonObject> {
    return Object.fromEntries(this.#offers.toReversed().map(({ fault }) => [fault.fault, fault]));
  }

  get #hardware(): Hardware {
    const sumPpm = this.#drifts.reduce((sum, { ppm }) => sum + ppm, 0);
    return {
      driftPpm: Math.max(-MAX_DRIFT_PPM, Math.min(MAX_DRIFT_PPM, sumPpm)),
      diskFailing: this.#diskErrors > 0,
      peerConnected: this.peerConnected,
      ...(this.#unplugs > 0 && { unplugged: true }),
      ...(this.#offers.length > 0 && { faults: this.#oldestOffers }),
    };
  }

  /**
   * Gives the hardware's state, and first sets the node's taps to its drift, since their timers run on the node's
   * crystal.
   */
  #retune(): Hardware {
    const hardware = this.#hardware;
    for (const { medium, tap } of this.attachments) medium.impairments.drift(tap, hardware.driftPpm);
    return hardware;
  }

  #alter(change: () => void, undo: () => void): () => void {
    const apply = (action: () => void) => {
      action();
      if (this.powered) this.#owner.give(this, { type: "hardware", hardware: this.#retune() });
    };
    apply(change);
    return () => apply(undo);
  }
}
