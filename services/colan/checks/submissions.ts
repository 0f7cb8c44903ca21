import { isClean, type NoteEvent, type TraceEvent } from "../../../shared/kernel/trace.ts";
import { INJECTOR } from "../../../shared/media/medium.ts";
import { pcLineOf } from "../options.ts";
import type { Weakness } from "./weaknesses.ts";

interface Submission {
  readonly note: NoteEvent;
  /** The NIU is sending this very message, or has sent it with success. */
  stage?: "taken" | "sent";
}

/** Follows each message over the line from a PC to its NIU, and the outcome back. */
export class Submissions {
  readonly #open = new Map<string, Submission>();
  /** Lines that something has disturbed since their two ends last agreed. */
  readonly #disturbed = new Set<string | undefined>();
  readonly #garbled = new WeakMap<NoteEvent, Weakness | undefined>();
  readonly #onFalseSuccess;

  constructor(onFalseSuccess?: (submitted: NoteEvent, weakness: Weakness | undefined) => void) {
    this.#onFalseSuccess = onFalseSuccess;
  }

  /** Whether an NIU's offer differs from what its PC had given it, and what could explain that. */
  garbling(offered: NoteEvent): { readonly weakness: Weakness | undefined } | undefined {
    return this.#garbled.has(offered) ? { weakness: this.#garbled.get(offered) } : undefined;
  }

  event(event: TraceEvent): void {
    if (event.type === "frame" && (!isClean(event) || event.from === INJECTOR)) this.#disturbed.add(event.medium);
    if (event.type === "fault" && event.fault === "power-off") this.#open.delete(event.node ?? "");
    if (event.type === "note") this.#note(event);
  }

  #note(note: NoteEvent): void {
    const { node, what } = note;
    if (what === "terminal-mode") this.#disturbed.add(pcLineOf(node));
    if (what === "message-submitted") this.#open.set(node, { note });
    const open = this.#open.get(node);
    if (!open) return;
    if (what === "message-offered" && note.origin === "pc" && !open.stage) {
      if (note.content === open.note.content) open.stage = "taken";
      else this.#garbled.set(note, this.#weaknessAt(node));
    }
    if (what === "message-failed" && open.stage === "taken") open.stage = undefined;
    if ((what === "message-acknowledged" || what === "message-broadcast") && open.stage) open.stage = "sent";
    if (what === "message-confirmed") {
      if (open.stage === "sent") this.#disturbed.delete(pcLineOf(node));
      else this.#onFalseSuccess?.(open.note, this.#weaknessAt(node));
    }
    if (what === "message-confirmed" || what === "message-abandoned") this.#open.delete(node);
  }

  #weaknessAt(node: string): Weakness | undefined {
    return this.#disturbed.has(pcLineOf(node)) ? "bare-pc-line" : undefined;
  }
}
