/**
 * Finds the request that a read's reply answers, since only the request has the addresses. A reply may be late and
 * follow a newer request, and a request may get no reply. So a reply is paired only if all the requests that it could
 * answer are the same.
 */
import { MILLISECOND, type Ns } from "../../../../../shared/kernel/time.ts";
import type { PlannedNode } from "../../../../../shared/network/definition.ts";
import type { BusContext } from "../../bus-frame.ts";
import type { SlaveSettings } from "../device/settings.ts";
import type { ModbusFrame } from "../exchanges.ts";
import { FUNCTIONS, misfit } from "../pdu.ts";
import { namedSlaves } from "./names.ts";

/** Our limit on the unanswered requests that are kept for a slave. */
const MAX_OPEN = 256;

/** Our allowance for a slave's clock that drifts. */
const CLOCK_TOLERANCE = 1.125;

interface Open {
  readonly bytes: Uint8Array;
  readonly pdu: Uint8Array;
  readonly endNs: Ns;
  /** It was dropped, or noise changed it, so no slave should have taken it. */
  readonly isLost: boolean;
}

/**
 * When a reply was ready to leave, before any `delay` fault. It is a span, since the reply may have waited for the bus.
 */
interface Ready {
  readonly fromNs: Ns;
  readonly toNs: Ns;
}

class Unanswered {
  readonly slave: PlannedNode<SlaveSettings>;
  #open: Open[] = [];

  constructor(slave: PlannedNode<SlaveSettings>) {
    this.slave = slave;
  }

  add(request: Open): void {
    if (this.#open.at(-1)?.isLost) this.#open.pop();
    if (this.#open.push(request) > MAX_OPEN) this.#open.shift();
  }

  /** The requests that a reply could answer, whoever sent it. */
  fitting(reply: Uint8Array, { toNs }: Ready): Open[] {
    return this.#open.filter(({ pdu, endNs }) => endNs <= toNs && !misfit(pdu, reply));
  }

  /**
   * The requests that the slave's own reply could answer, given its `responseTime`. This closes all open requests,
   * since the slave takes none until its reply has left. `reply` is `undefined` for a frame that is not valid.
   */
  take(reply: Uint8Array | undefined, ready: Ready): Open[] {
    const fitting = reply ? this.fitting(reply, ready) : [];
    const { min = 0, max = 0 } = this.slave.settings.responseTime ?? {};
    const timely = fitting.filter(
      ({ endNs }) => endNs + min / CLOCK_TOLERANCE <= ready.toNs && endNs + max * CLOCK_TOLERANCE >= ready.fromNs,
    );
    this.#open = [];
    return timely.length > 0 ? timely : fitting;
  }
}

const agreed = ([first, ...rest]: readonly Open[]) =>
  first && rest.every(({ pdu }) => Buffer.compare(pdu, first.pdu) === 0) ? first.bytes : undefined;

export function pairing({ nodes, line }: BusContext): (frame: ModbusFrame) => Uint8Array | undefined {
  const byAddress = new Map([...namedSlaves(nodes)].map(([address, slave]) => [address, new Unanswered(slave)]));
  if (byAddress.size === 0) return () => undefined;
  const byNode = new Map([...byAddress.values()].map((each) => [each.slave.name, each]));
  // More than the silence that any link keeps before it sends.
  const turnaroundNs = 5 * line.characterNs + 2 * MILLISECOND;
  let lastStartNs = 0;

  function readyOf({ startNs, pieces, previous }: ModbusFrame, beforeNs: Ns): Ready {
    const toNs = startNs - (pieces[0].delayed ?? 0);
    const mayHaveWaited = previous !== undefined && previous.silenceNs < turnaroundNs;
    return { fromNs: Math.min(toNs, mayHaveWaited ? beforeNs : toNs) - turnaroundNs, toNs };
  }

  return (whole) => {
    const { from, bytes, heard, pieces, startNs, endNs, content } = whole;
    const { frame, role } = content;
    const beforeNs = lastStartNs;
    lastStartNs = startNs;
    const unanswered = frame ? byAddress.get(frame.address) : byNode.get(from);
    if (!unanswered || pieces[0].stray) return undefined;
    if (frame && role === "request") {
      const isLost = pieces.some(({ dropped }) => dropped) || Buffer.compare(heard, bytes) !== 0;
      unanswered.add({ bytes, pdu: frame.pdu, endNs, isLost });
      return undefined;
    }
    const ready = readyOf(whole, beforeNs);
    // A forged reply leaves its request open.
    const isForged = frame && from !== unanswered.slave.name;
    const requests = isForged ? unanswered.fitting(frame.pdu, ready) : unanswered.take(frame?.pdu, ready);
    return FUNCTIONS[frame?.pdu[0] ?? 0]?.reads ? agreed(requests) : undefined;
  };
}
