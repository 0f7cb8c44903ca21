import type { AnyStateMachine } from "xstate";
import type { NodeEnv } from "../../../../shared/kernel/node.ts";
import type { Port } from "../../../../shared/kernel/port.ts";
import type { Ns } from "../../../../shared/kernel/time.ts";
import type { Frame } from "./frame.ts";
import { type Timing, timingOf } from "./rtu-timing.ts";

/** A transmission mode, RTU or ASCII, as a master or a slave sees it. */
export abstract class Link {
  /** A frame has begun to arrive, and has not been handed over yet. */
  abstract readonly frameArriving: boolean;
  /** How long the longest legal frame may take, from its first character until it is handed over. */
  abstract readonly longestFrameNs: Ns;
  /** From the end of a request until a reply begins that is sent as soon as the request is handed over. */
  abstract readonly turnaroundNs: Ns;
  /** Counts of all frames on the bus, including those for other slaves. */
  readonly heard = { frames: 0, damaged: 0, overlong: 0 };
  /** Gets `undefined` for a damaged frame. A slave's link may leave out frames for other slaves. */
  onFrame: (frame: Frame | undefined) => void = () => {};
  onSent: () => void = () => {};
  readonly timing: Timing;
  protected readonly port: Port;
  protected abstract readonly machine: { send(event: { type: "demand" | "sent" }): void };
  #demand: Frame | undefined;

  constructor(env: NodeEnv) {
    this.port = env.port("bus");
    this.port.onSent = () => this.machine.send({ type: "sent" });
    this.timing = timingOf(this.port.bitRate, this.port.durationOf(new Uint8Array(1)));
  }

  /** A frame waits for the bus. */
  get hasDemand(): boolean {
    return this.#demand !== undefined;
  }

  /** The frame goes once the bus is idle. */
  send(frame: Frame): void {
    this.#demand = frame;
    this.machine.send({ type: "demand" });
  }

  /** Takes back a frame that has not begun to leave. */
  withdraw(): Frame | undefined {
    const frame = this.#demand;
    this.#demand = undefined;
    return frame;
  }

  protected handOver(frame: Frame | undefined, isOverlong: boolean): void {
    this.heard[frame ? "frames" : "damaged"]++;
    if (isOverlong) this.heard.overlong++;
    this.onFrame(frame);
  }
}

export interface LinkType {
  readonly machine: AnyStateMachine;
  /** A slave gives its `address`. A master gives none, and hears every frame. */
  open(env: NodeEnv, address?: number): Link;
}
