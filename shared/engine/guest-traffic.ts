/** Tells a guest's own transmissions from those that it hears, under any protocol. */
import { suitsLine } from "../kernel/character-format.ts";
import type { PortSpec } from "../kernel/port.ts";
import { MILLISECOND, type Ns } from "../kernel/time.ts";
import { type FrameEvent, isClean } from "../kernel/trace.ts";
import { INJECTOR } from "../media/medium.ts";
import { guestOf } from "../scenario/guests.ts";
import type { ScenarioNode } from "../scenario/scenario-node.ts";

/**
 * Transmissions of one sender that are at most this far apart make one burst, such as a frame written in pieces. The
 * value is ours.
 */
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
  readonly #port: PortSpec | undefined;
  #latest: Burst | undefined;

  constructor(node: ScenarioNode) {
    this.#node = node.name;
    this.#port = node.ports.find(({ name }) => name === guestOf(node)?.port);
  }

  /** Gives the burst that a frame begins or goes on with, unless it is nothing that the guest could send or understand. */
  add(frame: FrameEvent): Burst | undefined {
    const own = this.#port;
    const { medium, from, port = own?.name, start, t, bytes, stray, undriven } = frame;
    if (medium !== own?.medium || from === INJECTOR || stray || undriven || !suitsLine(frame, own)) return undefined;
    const isOwn = from === this.#node && port === own.name;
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
