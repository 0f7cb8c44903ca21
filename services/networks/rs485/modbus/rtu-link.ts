/**
 * RTU framing for a master or a slave: the transmission mode diagram of *MODBUS over Serial Line* V1.02, figure 14. The
 * port runs that diagram's two timers, as a UART with a receiver time-out does, and hands over each frame whole. So
 * `reception` here is also its "control and waiting" state.
 *
 * Unlike the diagram's initial state, and the wait that ends its emission, `reception` takes any character as the start
 * of a frame: many real programs answer that soon.
 */
import { type Actor, setup } from "xstate";
import type { NodeEnv } from "../../../../shared/kernel/node.ts";
import type { Reception } from "../../../../shared/kernel/step.ts";
import type { Ns } from "../../../../shared/kernel/time.ts";
import { BROADCAST } from "./frame.ts";
import { Link } from "./link.ts";
import { emitFrame, MAX_FRAME_BYTES, parseFrame } from "./rtu-frame.ts";

type LinkEvent =
  { readonly type: "t3.5 expired"; readonly reception: Reception } | { readonly type: "demand" | "sent" };

export const rtuMachine = setup({
  types: { context: {} as { link: RtuLink }, events: {} as LinkEvent, input: {} as RtuLink },
  guards: {
    hasDemand: ({ context }) => context.link.hasDemand,
    frameBegun: ({ context }) => context.link.frameBegun,
  },
  actions: {
    deliver: ({ context, event }) => event.type === "t3.5 expired" && context.link.deliver(event.reception),
    hearAll: ({ context }) => context.link.hearAll(),
    emit: ({ context }) => context.link.emit(),
    reportSent: ({ context }) => context.link.onSent(),
    discardEcho: ({ context }) => context.link.discardEcho(),
  },
}).createMachine({
  id: "modbus-rtu",
  context: ({ input }) => ({ link: input }),
  initial: "reception",
  states: {
    reception: {
      on: {
        "t3.5 expired": [
          { guard: "hasDemand", target: "emission", actions: "deliver" },
          { target: "idle", actions: "deliver" },
        ],
      },
    },
    idle: {
      on: {
        "t3.5 expired": { actions: "deliver" },
        demand: [
          { guard: "frameBegun", target: "reception", actions: "hearAll" },
          { guard: "hasDemand", target: "emission" },
        ],
      },
    },
    emission: { entry: "emit", on: { sent: { target: "reception", actions: ["discardEcho", "reportSent"] } } },
  },
});

/** Holds the machine's data, and is what a master or a slave calls. */
export class RtuLink extends Link {
  protected readonly machine: Actor<typeof rtuMachine>;
  readonly #addresses: readonly number[] | undefined;
  #hearsAll = false;

  /** With an `address`, whole frames for other slaves are only counted. */
  constructor(env: NodeEnv, address?: number) {
    super(env);
    this.machine = env.start(rtuMachine, this);
    const { t15, t35, characterNs, bitNs } = this.timing;
    // A character is heard as it ends, so the gap is a character longer than t1.5. Both allow one bit for rounding.
    const idle = { afterNs: t35 - bitNs, gapNs: t15 + characterNs + bitNs };
    this.#addresses = address === undefined ? undefined : [address, BROADCAST];
    this.port.listen({ idle, addresses: this.#addresses ?? "all", countOthers: address !== undefined });
    this.port.onReceive = (reception) => {
      this.heard.frames += reception.others ?? 0;
      this.machine.send({ type: "t3.5 expired", reception });
    };
  }

  get longestFrameNs(): Ns {
    return MAX_FRAME_BYTES * (this.timing.characterNs + this.timing.t15) + this.timing.t35;
  }

  get turnaroundNs(): Ns {
    return this.timing.t35;
  }

  /** A whole character has come, which is the first that a UART knows of a frame. */
  get frameBegun(): boolean {
    return this.port.buffered;
  }

  get frameArriving(): boolean {
    return this.frameBegun || this.port.receiving;
  }

  deliver({ bytes, broken, badParity, gaps }: Reception): void {
    if (bytes.length === 0) return;
    this.handOver(broken || badParity || gaps ? undefined : parseFrame(bytes), bytes.length > MAX_FRAME_BYTES);
  }

  /**
   * Stops filtering by address. A slow slave's reply must wait for the end of the frame on the bus, even one for
   * another slave.
   */
  hearAll(): void {
    this.#hearsAll = this.#addresses !== undefined;
    if (this.#hearsAll) this.port.listen({ addresses: "all" });
  }

  /** The last character of an echo is heard a little after it has left. */
  discardEcho(): void {
    this.port.discard(this.timing.characterNs / 2);
  }

  /** The port's idle timer fires one bit before t3.5, so the frame is delayed by that bit. */
  emit(): void {
    if (this.#hearsAll) this.port.listen({ addresses: this.#addresses });
    this.#hearsAll = false;
    const frame = this.withdraw();
    if (frame) this.port.send(emitFrame(frame), { delayNs: Math.ceil(this.timing.bitNs), report: true });
  }
}
