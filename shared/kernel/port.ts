import { refusePromise, takeBytes, takeSpan, takeText } from "./boundary.ts";
import { type LineSettings, lineSettings } from "./guest.ts";
import { copyReception, takeListening, takeSendOptions } from "./port-values.ts";
import type { DriverMode, Listening, PortRequest, PortSignal, Reception, SendOptions, SendOutcome } from "./step.ts";
import { DEFAULT_LISTENING, DRIVER_MODES, SENSE } from "./step.ts";
import type { Ns } from "./time.ts";

/** Where a port is attached, as far as its node may know. */
export interface PortSpec {
  readonly name: string;
  readonly medium: string;
  readonly kind: "line" | "bus";
  readonly bitRate: number;
  /** Such as `8E1`, if the port is a UART. */
  readonly format?: string;
  /** At the near end of a line, the nodes that `select` may choose; empty anywhere else. */
  readonly farEnds: readonly string[];
  durationOf(bytes: Uint8Array): Ns;
}

/** A node's attachment to a medium. Assign the handlers during `boot`. */
export interface Port extends PortSpec {
  /** By default this is given each transmission once it has ended. `listen` changes that. */
  onReceive?: (reception: Reception) => void;
  /** While listening for `begin`: a transmission has started to arrive. */
  onBegin?: () => void;
  /** While listening for `startBits`: a character has begun, and will be handed over so much later, by virtual time. */
  onStartBit?: (dueInNs: Ns) => void;
  /** While listening for `carrier`: it changed. */
  onCarrier?: (on: boolean) => void;
  /** Follows a `send` that asked for a `report`. */
  onSent?: (outcome: SendOutcome) => void;
  /** On a bus, someone is or lately was sending. On a line, the far end is powered and connected. */
  readonly carrier: boolean;
  /**
   * A transmission is arriving now. Reading this costs no step, so it is a cheap thing to check when a time-out ends.
   */
  readonly receiving: boolean;
  /** While listening for `idle`: characters have come, and wait for the line to fall idle. */
  readonly buffered: boolean;
  /** Queues behind the port's earlier transmissions. */
  send(bytes: Uint8Array, options?: SendOptions): void;
  /** Discards what is queued, and stops at the end of the current character. */
  abort(): void;
  /** Chooses what the handlers are given. Fields that are left out keep their values. */
  listen(changes: Partial<Listening>): void;
  /** While listening for `idle`: forgets the characters that wait and any that end within `forNs`, and counts the idle time from then. */
  discard(forNs?: Ns): void;
  /** On a port with a `format`, gives its UART other settings than the medium's, until power is lost. */
  configure(settings: LineSettings): void;
  /** Works the driver's enable line. What is sent while it is `off` reaches no one, and left `on` it holds a bus. */
  setDriver(mode: DriverMode): void;
  /** On a port with a `format`, begins or ends a break, which holds the line low over anything that is being sent. */
  setBreak(on: boolean): void;
  /** On a switched line, moves the far end to that node. */
  select(node: string): void;
}

export class HostedPort implements Port {
  readonly name: string;
  readonly medium: string;
  readonly kind: PortSpec["kind"];
  readonly bitRate: number;
  readonly format: string | undefined;
  readonly farEnds: readonly string[];
  readonly durationOf: (bytes: Uint8Array) => Ns;
  onReceive?: (reception: Reception) => void;
  onBegin?: () => void;
  onStartBit?: (dueInNs: Ns) => void;
  onCarrier?: (on: boolean) => void;
  onSent?: (outcome: SendOutcome) => void;
  readonly #sense: () => number;
  readonly #request: (request: PortRequest) => void;
  #listening = DEFAULT_LISTENING;

  constructor(spec: PortSpec, sense: () => number, request: (request: PortRequest) => void) {
    this.name = spec.name;
    this.medium = spec.medium;
    this.kind = spec.kind;
    this.bitRate = spec.bitRate;
    this.format = spec.format;
    this.farEnds = [...spec.farEnds];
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

  get buffered(): boolean {
    return (this.#sense() & SENSE.buffered) !== 0;
  }

  send(bytes: Uint8Array, options: SendOptions = {}): void {
    this.#request({ type: "send", bytes: takeBytes(bytes, "what a port sends"), options: takeSendOptions(options) });
  }

  abort(): void {
    this.#request({ type: "abort" });
  }

  listen(changes: Partial<Listening>): void {
    if (changes.idle && !this.format) throw new TypeError(`port ${this.name} is no plain UART, so it has no idle time`);
    this.#listening = takeListening(this.#listening, changes);
    this.#request({ type: "listen", listening: this.#listening });
  }

  discard(forNs: Ns = 0): void {
    this.#request({ type: "discard", forNs: takeSpan(forNs, "forNs") });
  }

  configure(given: LineSettings): void {
    const settings = lineSettings.safeParse(given).data;
    if (!settings) throw new TypeError('a port\'s settings must be like { bitRate: 9600, format: "8E1" }');
    this.#request({ type: "configure", settings });
  }

  setDriver(mode: DriverMode): void {
    if (!DRIVER_MODES.includes(mode)) throw new TypeError('a driver must be set to "auto", "on" or "off"');
    this.#request({ type: "driver", mode });
  }

  setBreak(on: boolean): void {
    if (!this.format) throw new TypeError(`port ${this.name} is no plain UART, so it cannot send a break`);
    this.#request({ type: "break", on: Boolean(on) });
  }

  select(node: string): void {
    this.#request({ type: "select", node: takeText(node, "the node to select") });
  }

  signal(signal: PortSignal): void {
    if (signal.type === "receive") refusePromise(this.onReceive?.(copyReception(signal.reception)), "onReceive");
    else if (signal.type === "sent") refusePromise(this.onSent?.({ ...signal.outcome }), "onSent");
    else if (signal.type === "carrier") refusePromise(this.onCarrier?.(signal.on), "onCarrier");
    else if (signal.type === "start-bit") refusePromise(this.onStartBit?.(signal.dueInNs), "onStartBit");
    else refusePromise(this.onBegin?.(), "onBegin");
  }
}
