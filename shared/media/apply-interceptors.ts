/** Shows a frame to its tap's interceptors at each stage of its sending, and carries out what they ask. */
import type { SendOptions } from "../kernel/step.ts";
import type { Ns } from "../kernel/time.ts";
import type { Interceptor } from "./interception.ts";
import type { QueuedSend } from "./tap.ts";
import type { Transmission } from "./transmission.ts";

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

/** Gives how long the interceptors keep the sender's driver on after the frame. */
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
