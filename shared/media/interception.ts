/** What a fault can do to the frames that one tap sends. Any number of interceptors act on a tap together. */
import type { Ns } from "../kernel/time.ts";

/** A frame that a node has just asked to send, as a fault sees it. */
export interface QueuedFrame {
  readonly bytes: Uint8Array;
  /** It starts this much later, and what the node sends meanwhile queues behind it. */
  delay(byNs: Ns): void;
  /** Puts bytes on the wire beside it, as a driver's glitch does. */
  stray(bytes: Uint8Array, when: "before" | "after"): void;
}

/** A frame whose first bit is about to go out, as a fault sees it. */
export interface BegunFrame {
  readonly bytes: Uint8Array;
  /** It reaches no one. */
  drop(): void;
  /** Flips these bits of its bytes, least significant first. Gives how many of them it has. */
  flip(dataBits: readonly number[]): number;
  /** Its driver lets go this long before its end. */
  cutShort(byNs: Ns): void;
}

/** A frame whose last bit has gone out, as a fault sees it. */
export interface EndedFrame {
  readonly bytes: Uint8Array;
  readonly stray: boolean;
  /**
   * Its driver stays on this much longer, and holds the wires that it is connected to. This shows only in the frames
   * that it spoils, and not in waveforms.
   */
  keepDriving(forNs: Ns): void;
}

/** A break is no frame, and is never intercepted. Stray bytes are given only to `ended`. */
export interface Interceptor {
  queued?(frame: QueuedFrame): void;
  began?(frame: BegunFrame): void;
  ended?(frame: EndedFrame): void;
}
