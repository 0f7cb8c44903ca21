import type { Timer } from "../kernel/event-queue.ts";
import { DEFAULT_LISTENING } from "../kernel/port.ts";
import type { Listening, PortSignal, SendOptions } from "../kernel/step.ts";
import type { Ns } from "../kernel/time.ts";
import type { Place } from "./topology.ts";

export interface QueuedSend {
  readonly bytes: Uint8Array;
  readonly options: SendOptions;
  readonly notBeforeNs: Ns;
}

/** The medium's side of a port: a transceiver at a place. */
export class Tap {
  readonly index: number;
  readonly node: string;
  /** Set only where the node has several taps on one medium, to tell them apart in the trace. */
  readonly label: string | undefined;
  readonly place: Place;
  readonly bitRate: number;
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
  /** What `drop` and `flip` faults hold for this tap's next frames. */
  readonly sabotage: { drops: number; flips: (readonly number[])[] } = { drops: 0, flips: [] };

  constructor(index: number, node: string, label: string | undefined, place: Place, bitRate: number) {
    this.index = index;
    this.node = node;
    this.label = label;
    this.place = place;
    this.bitRate = bitRate;
  }

  get powered(): boolean {
    return this.poweredSinceNs !== Infinity;
  }
}
