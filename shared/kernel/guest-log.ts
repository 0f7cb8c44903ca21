/** A summary of what the user's code at a node has done, for a viewer who joins late. It is not in the trace. */
import * as z from "zod";
import { toHex } from "./bytes.ts";
import { FIRMWARE_NOTES } from "./guest.ts";
import { remove } from "./lists.ts";
import type { NodeOutput, Step } from "./step.ts";
import type { Ns } from "./time.ts";

/** A `peer` is a program on a TCP port. */
export type GuestKind = "program" | "firmware" | "peer";

const KEPT = { lines: 12, notices: 40, characters: 300, sentBytes: 16 };

const NOTICES = new Set(["exited", "program-warning", "format-mismatch", ...Object.values(FIRMWARE_NOTES)]);

/** A note as the trace has it. The log also has `power-on` and `power-off` as notes, which the trace has as faults. */
const guestNote = z.object({
  t: z.number(),
  what: z.string(),
  text: z.string().optional(),
  code: z.number().optional(),
  signal: z.string().optional(),
});

export type GuestNote = z.output<typeof guestNote>;

export const guestState = z.object({
  /** The most recent notes, oldest first. */
  notes: z.array(guestNote),
  /** The `exited` or `power-off` note that last ended the guest. `hasEnded` is false if it has started again since. */
  ending: guestNote.optional(),
  hasEnded: z.boolean(),
  restarts: z.number(),
  sentBytes: z.number(),
  /** The last few bytes that it sent, in hex. */
  sent: z.string(),
});

export type GuestState = z.output<typeof guestState>;

const isLine = ({ what }: GuestNote) => what === "terminal";

const shortened = (text: string) => (text.length > KEPT.characters ? `${text.slice(0, KEPT.characters)}…\n` : text);

export class GuestLog {
  readonly #kind: GuestKind;
  readonly #state: GuestState = { notes: [], hasEnded: false, restarts: 0, sentBytes: 0, sent: "" };
  #isConnected = false;

  constructor(kind: GuestKind) {
    this.#kind = kind;
  }

  get state(): GuestState {
    return { ...this.#state, notes: [...this.#state.notes] };
  }

  see({ t, input }: Step, outputs: readonly NodeOutput[]): void {
    if (input.type === "power-on") this.#start(t, input.life, input.epoch);
    if (input.type === "power-on" || input.type === "hardware") this.#connect(t, !!input.hardware.peerConnected);
    if (input.type === "peer") this.#send(toHex(input.bytes));
    // A node that talks to a program prints lines of its own too, and those are not the guest's.
    const isGuestsTurn = this.#kind === "firmware" || outputs.some(({ type }) => type === "program");
    for (const output of outputs) {
      if (output.type === "program")
        for (const event of output.turn.events ?? []) if ("write" in event) this.#send(event.write);
      if (output.type === "port" && output.request.type === "send" && this.#kind === "firmware")
        this.#send(toHex(output.request.bytes));
      if (output.type === "note" && (NOTICES.has(output.what) || (output.what === "terminal" && isGuestsTurn))) {
        const { text, code, signal } = output.details as Partial<GuestNote>;
        this.#add({ t, what: output.what, text: text && shortened(text), code, signal });
      }
    }
    if (input.type === "power-off") this.#add({ t, what: "power-off" });
  }

  #start(t: Ns, life: number, epoch: number): void {
    this.#state.hasEnded = false;
    this.#state.restarts = life;
    if (life > 0 || epoch > 0) this.#add({ t, what: "power-on" });
  }

  #connect(t: Ns, isConnected: boolean): void {
    if (this.#kind !== "peer" || isConnected === this.#isConnected) return;
    this.#isConnected = isConnected;
    this.#add({ t, what: isConnected ? "peer-connected" : "peer-left" });
  }

  #send(hex: string): void {
    this.#state.sentBytes += hex.length / 2;
    this.#state.sent = (this.#state.sent + hex).slice(-2 * KEPT.sentBytes);
  }

  /** Lines and notices each have room of their own, so that a flood of one does not push out the other. */
  #add(note: GuestNote): void {
    const { notes, hasEnded } = this.#state;
    if (!hasEnded && (note.what === "exited" || note.what === "power-off"))
      Object.assign(this.#state, { ending: note, hasEnded: true });
    notes.push(note);
    const alike = notes.filter((each) => isLine(each) === isLine(note));
    if (alike.length > (isLine(note) ? KEPT.lines : KEPT.notices)) remove(notes, alike[0]);
  }
}
