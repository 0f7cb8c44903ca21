/** A frame as a declaration is given it. A wrong argument is refused at the declaration's own call. */
import { takeBytes, takeSpan } from "../kernel/boundary.ts";
import { HOUR, type Ns } from "../kernel/time.ts";
import type { BegunFrame, EndedFrame, QueuedFrame } from "../media/interception.ts";

/** Throws once the hook that was given the frame has returned. */
type Open = () => void;

const wholeNs = (ns: Ns, what: string) => Math.round(takeSpan(ns, what, 0, HOUR));

function whileOpen<Args extends unknown[], Result>(open: Open, call: (...args: Args) => Result) {
  return (...args: Args) => {
    open();
    return call(...args);
  };
}

export const guardQueued = (frame: QueuedFrame, open: Open): QueuedFrame => ({
  bytes: frame.bytes,
  delay: whileOpen(open, (byNs) => frame.delay(wholeNs(byNs, "delay"))),
  stray: whileOpen(open, (given, when) => {
    const bytes = takeBytes(given, "a stray");
    if (when !== "before" && when !== "after") throw new TypeError(`a stray goes "before" or "after", not ${when}`);
    if (bytes.length > 0) frame.stray(bytes, when);
  }),
});

export const guardBegun = (frame: BegunFrame, open: Open): BegunFrame => ({
  bytes: frame.bytes,
  drop: whileOpen(open, () => frame.drop()),
  flip: whileOpen(open, (bits) => {
    if (Array.isArray(bits) && bits.every((bit) => Number.isInteger(bit) && bit >= 0)) return frame.flip(bits);
    throw new TypeError("flip takes a list of bits, each a whole number from 0");
  }),
  cutShort: whileOpen(open, (byNs) => frame.cutShort(wholeNs(byNs, "cutShort"))),
});

export const guardEnded = (frame: EndedFrame, open: Open): EndedFrame => ({
  ...frame,
  keepDriving: whileOpen(open, (forNs) => frame.keepDriving(wholeNs(forNs, "keepDriving"))),
});
