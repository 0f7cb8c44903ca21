import { fromHex } from "../../shared/kernel/bytes.ts";
import type { Files } from "../../shared/kernel/disk.ts";
import { type EventQueue, RANK, type Timer } from "../../shared/kernel/event-queue.ts";
import type { Hardware, Lull, NodeInput } from "../../shared/kernel/step.ts";
import type { Ns } from "../../shared/kernel/time.ts";
import type { Medium } from "../../shared/media/medium.ts";
import type { Tap } from "../../shared/media/tap.ts";
import type { PeerNews } from "../../shared/record/journal.ts";

export interface SlotOwner {
  readonly seed: number;
  readonly epoch: number;
  readonly queue: EventQueue;
  give(slot: NodeSlot, input: NodeInput): void;
  /** Forgets the node's waiting inputs and fails its commands. */
  powerLost(slot: NodeSlot): void;
}

interface Attachment {
  readonly medium: Medium;
  readonly tap: Tap;
  /** A real program's connection is this tap's power, and so the far end's carrier. */
  readonly followsPeer: boolean;
}

/** The wire's side of a node: its power, its disk, its taps and its alarm clock. */
export class NodeSlot {
  readonly name: string;
  readonly files: Files;
  readonly attachments: Attachment[] = [];
  powered = false;
  /** Its process is gone, so it cannot even be told that its power is. */
  absent = false;
  readonly #index: number;
  readonly #owner: SlotOwner;
  #powerCuts = 0;
  #peerConnected = false;
  #lives = 0;
  #diskErrors = 0;
  readonly #drifts: { ppm: number }[] = [];
  #wakeAtNs: Ns = Infinity;
  #alarm: { readonly t: Ns; readonly timer: Timer } | undefined;

  constructor(name: string, index: number, files: Files, owner: SlotOwner) {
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
    let shift = 0;
    for (const { medium, tap } of this.attachments) {
      bits |= medium.sense(tap, t) << shift;
      shift += 2;
    }
    return bits;
  }

  /** The last stretch before the next event of anyone else's, over which its ports sense no change. */
  lull(limitNs: Ns): Lull | undefined {
    const { queue } = this.#owner;
    const toNs = Math.min(queue.nextAtWithout(this.#alarm?.timer) - 1, limitNs);
    if (toNs < queue.now) return undefined;
    let fromNs = queue.now;
    for (const { medium, tap } of this.attachments) fromNs = Math.max(fromNs, medium.steadyFrom(tap, toNs));
    return { fromNs, toNs, sense: this.senseAt(toNs) };
  }

  /** Powers on, unless something still holds the power off. */
  start(): void {
    if (this.powered || this.#powerCuts > 0) return;
    this.powered = true;
    for (const { medium, tap, followsPeer } of this.attachments) medium.power(tap, !followsPeer || this.#peerConnected);
    const { seed, epoch } = this.#owner;
    const files = [...this.files];
    this.#owner.give(this, { type: "power-on", seed, epoch, life: this.#lives++, files, hardware: this.#hardware });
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

  /** The newest drift in force applies. */
  drift(ppm: number): () => void {
    const drift = { ppm };
    return this.#alter(
      () => this.#drifts.push(drift),
      () => this.#drifts.splice(this.#drifts.indexOf(drift), 1),
    );
  }

  failDisk(): () => void {
    return this.#alter(
      () => this.#diskErrors++,
      () => this.#diskErrors--,
    );
  }

  /** Without power, a peer's bytes are lost. */
  fromPeer(news: PeerNews): void {
    if ("connected" in news) this.#peerConnected = news.connected;
    if (!this.powered) return;
    if ("bytes" in news) {
      this.#owner.give(this, { type: "peer", bytes: fromHex(news.bytes) });
      return;
    }
    for (const { medium, tap, followsPeer } of this.attachments) if (followsPeer) medium.power(tap, news.connected);
    this.#owner.give(this, { type: "hardware", hardware: this.#hardware });
  }

  /** A time-out that keeps being put off leaves its alarm alone; the alarm then sets itself again. */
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

  get #hardware(): Hardware {
    return {
      driftPpm: this.#drifts.at(-1)?.ppm ?? 0,
      diskFailing: this.#diskErrors > 0,
      peerConnected: this.#peerConnected,
    };
  }

  #alter(change: () => void, undo: () => void): () => void {
    const apply = (action: () => void) => {
      action();
      if (this.powered) this.#owner.give(this, { type: "hardware", hardware: this.#hardware });
    };
    apply(change);
    return () => apply(undo);
  }
}
