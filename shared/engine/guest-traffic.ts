/** Tells a guest's own transmissions from those that it hears, under any protocol. */
import { MILLISECOND, type Ns } from "../kernel/time.ts";
import { type FrameEvent, isClean } from "../kernel/trace.ts";
import { INJECTOR } from "../media/medium.ts";
import type { ScenarioNode } from "../scenario/scenario.ts";

/** Transmissions of one sender that are no further apart make one burst, such as a frame written in pieces. Ours. */
const BURST_GAP_NS = 10 * MILLISECOND;

const HEAD_BYTES = 16;

export interface Burst {
  readonly isOwn: boolean;
  readonly from: string;
  readonly startNs: Ns;
  endNs: Ns;
  length: number;
  /** Its first bytes, in hex. */
  head: string;
  /** All of it arrived as it was sent. */
  isClean: boolean;
}

export class GuestTraffic {
  readonly #node: string;
  readonly #port: string | undefined;
  readonly #medium: string | undefined;
  #latest: Burst | undefined;

  constructor({ name, exec, ports }: ScenarioNode) {
    this.#node = name;
    this.#port = exec?.port;
    this.#medium = ports.find((port) => port.name === exec?.port)?.medium;
  }

  /** Gives the burst that a frame begins or goes on with, unless it is nothing that the guest could send or understand. */
  add(frame: FrameEvent): Burst | undefined {
    const { medium, from, port = this.#port, start, t, bytes, stray, undriven, bitRate, format } = frame;
    if (medium !== this.#medium || from === INJECTOR || stray || undriven || bitRate || format) return undefined;
    const isOwn = from === this.#node && port === this.#port;
    const last = this.#latest;
    const goesOn = last?.from === from && last.isOwn === isOwn && start - last.endNs <= BURST_GAP_NS;
    const burst = goesOn ? last : { isOwn, from, startNs: start, endNs: t, length: 0, head: "", isClean: true };
    burst.endNs = t;
    burst.length += bytes.length / 2;
    burst.head = (burst.head + bytes).slice(0, 2 * HEAD_BYTES);
    burst.isClean &&= isClean(frame);
    this.#latest = burst;
    return burst;
  }
}
