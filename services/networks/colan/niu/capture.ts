import type { Timer } from "../../../../shared/kernel/event-queue.ts";
import type { NodeEnv } from "../../../../shared/kernel/node.ts";
import { type Heard, pack, spell, type Traffic } from "../packets/traffic.ts";
import type { HostLine } from "./host-line.ts";

/** Ours. A transmission is kept whole if it begins within this. */
const BUFFER_BYTES = 8192;

/** Passes all that a monitoring NIU hears to its PC (section 4.2.4), and counts what there is no room for. */
export class Capture {
  readonly #env: Pick<NodeEnv, "after">;
  readonly #host: HostLine;
  #held: Traffic[] = [];
  #heldBytes = 0;
  #heardCount = 0;
  #awaitingRoom: Timer | undefined;

  constructor(env: Pick<NodeEnv, "after">, host: HostLine) {
    this.#env = env;
    this.#host = host;
  }

  hear(heard: Heard): void {
    this.#heardCount++;
    if (this.#held.length === 0 && this.#host.nsUntilRoom === 0) {
      this.#host.tell("BUS", 0, spell(heard));
      return;
    }
    const last = this.#held.at(-1);
    if (this.#heldBytes < BUFFER_BYTES) this.#held.push(heard);
    else if (typeof last === "number") this.#held[this.#held.length - 1] = last + 1;
    else this.#held.push(1);
    this.#heldBytes += heard.bytes.length;
    this.#awaitingRoom ??= this.#env.after(this.#host.nsUntilRoom, () => this.#sendHeld());
  }

  /** Sends what is held, and gives how many transmissions were heard in all. */
  finish(): number {
    const heardCount = this.#heardCount;
    this.#heardCount = 0;
    this.#sendHeld();
    return heardCount;
  }

  #sendHeld(): void {
    this.#awaitingRoom?.cancel();
    this.#awaitingRoom = undefined;
    if (this.#held.length > 0) this.#host.answer("PACKED", 0, pack(this.#held));
    this.#held = [];
    this.#heldBytes = 0;
  }
}
