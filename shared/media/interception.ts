/** What a fault can do to the frames that one tap sends. Any number of interceptors act on a tap together. */
import type { SendOptions } from "../kernel/step.ts";
import type { Ns } from "../kernel/time.ts";
import type { QueuedSend } from "./tap.ts";
import type { Transmission } from "./transmission.ts";

export interface QueuedFrame {
  readonly bytes: Uint8Array;
  /** It starts this much later, and what the node sends meanwhile queues behind it. */
  delay(byNs: Ns): void;
  /** Puts bytes on the wire beside it, as a driver's glitch does. */
  stray(bytes: Uint8Array, when: "before" | "after"): void;
}

export interface BegunFrame {
  readonly bytes: Uint8Array;
  /** It reaches no one. */
  drop(): void;
  /** Flips these bits of its bytes, least significant first. Gives how many of them it has. */
  flip(dataBits: readonly number[]): number;
  /** Its driver lets go this long before its end. */
  cutShort(byNs: Ns): void;
}

export interface EndedFrame {
  readonly bytes: Uint8Array;
  readonly stray: boolean;
  /** Its driver stays on this much longer, and holds the wires that it is connected to. */
  keepDriving(forNs: Ns): void;
}

/** A break is no frame, and is never intercepted. Stray bytes are given only to `ended`. */
export interface Interceptor {
  queued?(frame: QueuedFrame): void;
  began?(frame: BegunFrame): void;
  ended?(frame: EndedFrame): void;
}

/** A frame and the strays beside it, in the order in which they leave. */
export function interceptQueued(
  interceptors: readonly Interceptor[],
  bytes: Uint8Array,
  options: SendOptions,
  dueNs: Ns,
): QueuedSend[] {
  let delayedNs = 0;
  const strays = { before: [] as Uint8Array[], after: [] as Uint8Array[] };
  for (const interceptor of interceptors) {
    interceptor.queued?.({
      bytes: bytes.slice(),
      delay(byNs) {
        delayedNs += byNs;
      },
      stray: (added, when) => void strays[when].push(added),
    });
  }
  const notBeforeNs = dueNs + delayedNs;
  const asStray = (added: Uint8Array) => ({ bytes: added, options: {}, notBeforeNs, delayedNs, stray: true });
  const frame = { bytes, options, notBeforeNs, delayedNs, stray: false };
  return [...strays.before.map(asStray), frame, ...strays.after.map(asStray)];
}

export function interceptBegun(transmission: Transmission): void {
  let earlyNs = 0;
  for (const interceptor of transmission.stray ? [] : transmission.tap.interceptors) {
    interceptor.began?.({
      bytes: transmission.bytes.slice(),
      drop() {
        transmission.dropped = true;
      },
      flip(dataBits) {
        const positions = dataBits.map((bit) => transmission.layout.dataAt[bit] ?? Infinity);
        const sent = positions.filter((position) => position < transmission.bitCount);
        for (const position of sent) transmission.flip(position);
        return sent.length;
      },
      cutShort(byNs) {
        earlyNs += byNs;
      },
    });
  }
  if (earlyNs <= 0) return;
  // The first bit always leaves, so that the transmission takes some time.
  transmission.bitsOut = Math.max(1, Math.round(transmission.bitAt(transmission.endNs - earlyNs)));
  transmission.endNs = transmission.timeOfBit(transmission.bitsOut);
  transmission.tampered ||= transmission.truncated;
}

/** Gives how long its driver stays on. */
export function interceptEnded({ tap, bytes, stray, isBreak }: Transmission): Ns {
  let lateNs = 0;
  for (const interceptor of isBreak ? [] : tap.interceptors) {
    interceptor.ended?.({
      bytes: bytes.slice(),
      stray,
      keepDriving(forNs) {
        lateNs += forNs;
      },
    });
  }
  return lateNs;
}
