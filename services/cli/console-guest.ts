import { RESTART } from "../../shared/faults/restart.ts";
import type { GuestKind, GuestNote } from "../../shared/kernel/guest-log.ts";
import type { TraceEvent } from "../../shared/kernel/trace.ts";
import type { LabMessage } from "../../shared/lab/lab.ts";
import { type GuestLine, guestLineOf } from "../../shared/report/guest-console.ts";

/** Finds the lines of one node's program or firmware among its network's messages. */
export class GuestFollower {
  readonly #node: string;
  readonly #kind: GuestKind;
  /** Whether the node's earlier lines may still be shown. They would be out of order after any newer line. */
  #mayRecall: boolean;
  #recalledToNs = -1;
  /** How many are in force. Cuts can overlap, and only the end of the last brings the power back. */
  #powerCuts: number | undefined;

  constructor(node: string, kind: GuestKind, recalls: boolean) {
    this.#node = node;
    this.#kind = kind;
    this.#mayRecall = recalls;
  }

  hear(message: LabMessage): GuestLine[] {
    const lines = this.#notesIn(message).flatMap((note) => guestLineOf(note, this.#kind) ?? []);
    if (lines.length > 0) this.#mayRecall = false;
    return lines;
  }

  #notesIn(message: LabMessage): readonly GuestNote[] {
    if (message.type === "event") return this.#notesOf(message.event).filter(({ t }) => t > this.#recalledToNs);
    if (message.type === "status") {
      const { faults, nodes } = message.status;
      const cuts = faults.filter(({ fault }) => fault.fault === "power-off" && fault.node === this.#node).length;
      this.#powerCuts ??= cuts + Number(nodes.some(({ name, state }) => name === this.#node && state === "absent"));
      return [];
    }
    if (message.node !== this.#node || !this.#mayRecall) return [];
    const notes = message.state.guest?.notes ?? [];
    this.#mayRecall = false;
    // Over a broker, a node's state can overtake its events.
    this.#recalledToNs = notes.at(-1)?.t ?? -1;
    return notes;
  }

  #notesOf(event: TraceEvent): GuestNote[] {
    const { t } = event;
    if (event.type === "note") return event.node === this.#node ? [event] : [];
    if (event.type !== "fault") return [];
    if (event.fault === RESTART) {
      // Every node starts afresh, and the cuts that are still in force begin again.
      this.#powerCuts = 0;
      return [{ t, what: "power-on" }];
    }
    if (event.fault !== "power-off" || event.node !== this.#node) return [];
    const before = this.#powerCuts ?? 0;
    this.#powerCuts = Math.max(0, before + (event.phase === "start" ? 1 : -1));
    if (this.#powerCuts === 0) return [{ t, what: "power-on" }];
    return before === 0 ? [{ t, what: "power-off" }] : [];
  }
}
