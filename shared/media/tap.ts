import { Crystal } from "../kernel/crystal.ts";
import type { Timer } from "../kernel/event-queue.ts";
import type { DriverMode, Listening, PortSignal, Reception, SendOptions } from "../kernel/step.ts";
import { DEFAULT_LISTENING } from "../kernel/step.ts";
import type { Ns } from "../kernel/time.ts";
import type { Batcher } from "./batcher.ts";
import type { Framing } from "./framing.ts";
import type { Interceptor } from "./interception.ts";
import type { Place } from "./topology.ts";

export interface QueuedSend {
  readonly bytes: Uint8Array;
  readonly options: SendOptions;
  readonly notBeforeNs: Ns;
  /** How much of its wait a fault added. */
  readonly delayedNs: Ns;
  readonly stray: boolean;
}

/** Whether a UART reads the wire for this listener, which is then not given whole transmissions. */
export const usesUart = ({ characters, idle }: Listening) => !!(characters || idle);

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
  /** While the tap waits for an idle line, its receptions go here and not to the node. */
  gather: ((reception: Reception) => void) | undefined;
  /** Infinity while the node has no power. */
  poweredSinceNs: Ns = Infinity;
  listening: Listening = DEFAULT_LISTENING;
  /** The whole frames that `countOthers` has kept back since its last reception. */
  others = 0;
  /** When it was last handed a reception; nothing that had passed it by then is heard again. */
  heardUntilNs: Ns = -Infinity;
  readonly queue: QueuedSend[] = [];
  /** The timer that will start the first queued send. */
  starting: Timer | undefined;
  driver: DriverMode = "auto";
  /** The crystal of its node, on which its idle timer runs. */
  crystal = Crystal.EXACT;
  /** Replaced and never changed, since an interceptor may remove itself when it is called. */
  interceptors: readonly Interceptor[] = [];
  /** What the tap receives passes through each batcher in turn. */
  readonly batchers: Batcher[] = [];
  /** The counts of the faults in force that make it hear itself, and that have unplugged it. */
  echoes = 0;
  unplugs = 0;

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

  get hearsItself(): boolean {
    return this.echoes > 0 || !!this.listening.echo;
  }

  /** `after` is the batcher that the reception has just left. */
  receive(reception: Reception, after?: Batcher): void {
    const next = this.batchers[after ? this.batchers.indexOf(after) + 1 : 0];
    if (next) next.add(reception);
    else if (this.gather) this.gather(reception);
    else this.signal({ type: "receive", reception });
  }
}
