import type { Timer } from "../kernel/event-queue.ts";
import type { Listening, PortSignal, Reception, SendOptions } from "../kernel/step.ts";
import { DEFAULT_LISTENING } from "../kernel/step.ts";
import type { Ns } from "../kernel/time.ts";
import type { Batcher } from "./batcher.ts";
import type { Framing } from "./framing.ts";
import type { Place } from "./topology.ts";

export interface QueuedSend {
  readonly bytes: Uint8Array;
  readonly options: SendOptions;
  readonly notBeforeNs: Ns;
  /** How much of its wait a `delay` fault added. */
  readonly delayedNs: Ns;
  readonly stray: boolean;
}

/** What `drop`, `flip` and `delay` faults hold for a tap's next frames. */
export interface PendingFaults {
  drops: number;
  readonly flips: (readonly number[])[];
  readonly delays: { readonly byNs: Ns; count: number }[];
}

export const noPendingFaults = (): PendingFaults => ({ drops: 0, flips: [], delays: [] });

/** A lasting fault of a tap's adapter. Of each kind, the newest applies. */
export type AdapterFault =
  | { readonly fault: "echo" | "unplug" }
  | { readonly fault: "release"; readonly by: Ns }
  | { readonly fault: "batch"; readonly window: Ns }
  | { readonly fault: "stray"; readonly bytes: Uint8Array; readonly when: "before" | "after" };

/** The medium's side of a port: a transceiver at a place. */
export class Tap {
  readonly index: number;
  readonly node: string;
  /** Set only where the node has several taps on one medium, to tell them apart in the trace. */
  readonly label: string | undefined;
  readonly place: Place;
  /** What its hardware is built for, and goes back to at power-on. */
  readonly nominal: { readonly bitRate: number; readonly framing: Framing };
  bitRate: number;
  framing: Framing;
  /** Hands a signal to the node. */
  signal: (signal: PortSignal) => void = () => {};
  /** Infinity while the node has no power. */
  poweredSinceNs: Ns = Infinity;
  listening: Listening = DEFAULT_LISTENING;
  /** When it was last handed a reception; nothing that had passed it by then is heard again. */
  heardUntilNs: Ns = -Infinity;
  readonly queue: QueuedSend[] = [];
  /** The wait for the first queued send. */
  starting: Timer | undefined;
  pendingFaults = noPendingFaults();
  readonly faults: AdapterFault[] = [];
  batcher: Batcher | undefined;

  constructor(index: number, node: string, label: string | undefined, place: Place, nominal: Tap["nominal"]) {
    this.index = index;
    this.node = node;
    this.label = label;
    this.place = place;
    this.nominal = nominal;
    this.bitRate = nominal.bitRate;
    this.framing = nominal.framing;
  }

  get powered(): boolean {
    return this.poweredSinceNs !== Infinity;
  }

  get echoes(): boolean {
    return this.fault("echo") !== undefined;
  }

  fault<Kind extends AdapterFault["fault"]>(kind: Kind): (AdapterFault & { fault: Kind }) | undefined {
    if (this.faults.length === 0) return undefined;
    return this.faults.findLast((each): each is AdapterFault & { fault: Kind } => each.fault === kind);
  }

  receive(reception: Reception): void {
    if (this.batcher) this.batcher.add(reception);
    else this.signal({ type: "receive", reception });
  }
}
