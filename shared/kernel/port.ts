import type { Listening, PortRequest, PortSignal, Reception, SendOptions, SendOutcome } from "./step.ts";
import { SENSE } from "./step.ts";
import type { Ns } from "./time.ts";

/** Where a port is attached, as far as its node may know. */
export interface PortSpec {
  readonly name: string;
  readonly medium: string;
  readonly bitRate: number;
  /** At the near end of a line, the nodes that `select` may choose; empty anywhere else. */
  readonly farEnds: readonly string[];
  durationOf(bytes: Uint8Array): Ns;
}

export const DEFAULT_LISTENING: Listening = { addresses: "all", carrier: false, begin: false };

/** A node's attachment to a medium. Assign the handlers during `boot`. */
export interface Port extends PortSpec {
  onReceive?: (reception: Reception) => void;
  /** While listening for `begin`: a transmission has started to arrive. */
  onBegin?: () => void;
  /** While listening for `carrier`: it changed. */
  onCarrier?: (on: boolean) => void;
  onSent?: (outcome: SendOutcome) => void;
  /** On a bus, someone is or lately was sending. On a line, the far end is powered and connected. */
  readonly carrier: boolean;
  /** A transmission is arriving now. Ask when a time-out ends; it costs no step. */
  readonly receiving: boolean;
  /** Queues behind the port's earlier transmissions. */
  send(bytes: Uint8Array, options?: SendOptions): void;
  /** Discards what is queued, and stops at the end of the current character. */
  abort(): void;
  listen(changes: Partial<Listening>): void;
  /** On a switched line, moves the far end to that node. */
  select(node: string): void;
}

export class HostedPort implements Port {
  readonly name: string;
  readonly medium: string;
  readonly bitRate: number;
  readonly farEnds: readonly string[];
  readonly durationOf: (bytes: Uint8Array) => Ns;
  onReceive?: (reception: Reception) => void;
  onBegin?: () => void;
  onCarrier?: (on: boolean) => void;
  onSent?: (outcome: SendOutcome) => void;
  readonly #sense: () => number;
  readonly #request: (request: PortRequest) => void;
  #listening = DEFAULT_LISTENING;

  constructor(spec: PortSpec, sense: () => number, request: (request: PortRequest) => void) {
    this.name = spec.name;
    this.medium = spec.medium;
    this.bitRate = spec.bitRate;
    this.farEnds = spec.farEnds;
    this.durationOf = spec.durationOf;
    this.#sense = sense;
    this.#request = request;
  }

  get carrier(): boolean {
    return (this.#sense() & SENSE.carrier) !== 0;
  }

  get receiving(): boolean {
    return (this.#sense() & SENSE.receiving) !== 0;
  }

  send(bytes: Uint8Array, options: SendOptions = {}): void {
    // Copied, as a broker would copy it, so that the sender may reuse its buffer.
    this.#request({ type: "send", bytes: new Uint8Array(bytes), options });
  }

  abort(): void {
    this.#request({ type: "abort" });
  }

  listen(changes: Partial<Listening>): void {
    this.#listening = { ...this.#listening, ...changes };
    this.#request({ type: "listen", listening: this.#listening });
  }

  select(node: string): void {
    this.#request({ type: "select", node });
  }

  signal(signal: PortSignal): void {
    if (signal.type === "receive") this.onReceive?.(signal.reception);
    else if (signal.type === "sent") this.onSent?.(signal.outcome);
    else if (signal.type === "carrier") this.onCarrier?.(signal.on);
    else this.onBegin?.();
  }
}
