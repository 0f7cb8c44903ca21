import { toHex } from "../../../../shared/kernel/bytes.ts";
import type { Ns } from "../../../../shared/kernel/time.ts";
import type { FrameMarks, NoteEvent, TraceEvent } from "../../../../shared/kernel/trace.ts";
import { INJECTOR } from "../../../../shared/media/medium.ts";
import { UNFINISHED_PACKET_NS } from "../niu/host-line.ts";
import { pcLineOf } from "../options.ts";
import { toBytes } from "../packets/characters.ts";
import type { Weakness } from "./weaknesses.ts";

const TAKEN = toHex(toBytes("*TAKEN"));

interface Submission {
  readonly note: NoteEvent;
  /** The NIU is sending this very message, or has sent it with success. */
  stage?: "taken" | "sent";
  /** The NIU took a packet before this one, from terminal mode for instance, and has yet to begin it. */
  isBehindAnother: boolean;
}

/** Follows each message over the line from a PC to its NIU, and the outcome back. */
export class Submissions {
  readonly #open = new Map<string, Submission>();
  /** By line, since its two ends last agreed: when characters were last damaged or injected, and towards the NIU. */
  readonly #damage = new Map<string, { readonly anyAtNs: Ns; readonly toNiuAtNs: Ns }>();
  /** By line: packets that the NIU has taken, less those that it has begun to send. */
  readonly #unsent = new Map<string, number>();
  readonly #garbled = new WeakMap<NoteEvent, Weakness | undefined>();
  readonly #onFalseSuccess;

  constructor(onFalseSuccess?: (submitted: NoteEvent, weakness: Weakness | undefined) => void) {
    this.#onFalseSuccess = onFalseSuccess;
  }

  /** Whether an NIU's offer differs from what its PC had given it, and what could explain that. */
  garbling(offered: NoteEvent): { readonly weakness: Weakness | undefined } | undefined {
    return this.#garbled.has(offered) ? { weakness: this.#garbled.get(offered) } : undefined;
  }

  event(event: TraceEvent, marks?: FrameMarks): void {
    // A plug that is pulled out in mid-packet leaves a gap that only the marks show.
    const hasGap = !!marks && marks.missedBy.length > marks.unheardBy.length;
    if (event.type === "frame" && !event.dropped && (event.damaged || hasGap || event.from === INJECTOR)) {
      const earlierNs = this.#damage.get(event.medium)?.toNiuAtNs ?? -Infinity;
      this.#damage.set(event.medium, { anyAtNs: event.t, toNiuAtNs: event.port === "host" ? earlierNs : event.t });
    }
    if (event.type === "frame" && event.port === "host" && event.bytes.startsWith(TAKEN)) this.#count(event.medium, 1);
    if (event.type === "fault" && event.fault === "power-off") {
      this.#open.delete(event.node ?? "");
      this.#unsent.delete(pcLineOf(event.node ?? ""));
    }
    if (event.type === "note") this.#note(event);
  }

  #count(line: string, change: number): void {
    this.#unsent.set(line, (this.#unsent.get(line) ?? 0) + change);
  }

  #note(note: NoteEvent): void {
    const { node, what } = note;
    if (what === "message-submitted") {
      this.#open.set(node, { note, isBehindAnother: (this.#unsent.get(pcLineOf(node)) ?? 0) > 0 });
    }
    if (what === "message-offered" && note.origin === "pc") this.#count(pcLineOf(node), -1);
    const open = this.#open.get(node);
    if (!open) return;
    if (what === "message-offered" && note.origin === "pc" && !open.stage) {
      if (open.isBehindAnother) open.isBehindAnother = false;
      else if (note.content === open.note.content) open.stage = "taken";
      else this.#garbled.set(note, this.#weaknessOf(open, "packet"));
    }
    if (what === "message-failed" && open.stage === "taken") open.stage = undefined;
    if ((what === "message-acknowledged" || what === "message-broadcast") && open.stage) open.stage = "sent";
    if (what === "message-confirmed") {
      if (open.stage === "sent") this.#damage.delete(pcLineOf(node));
      else this.#onFalseSuccess?.(open.note, this.#weaknessOf(open, "outcome"));
    }
    if (what === "message-confirmed" || what === "message-abandoned") this.#open.delete(node);
  }

  /** Earlier damage counts only while the NIU could still hold it as the start of a packet. */
  #weaknessOf({ note: { node, t } }: Submission, wrong: "packet" | "outcome"): Weakness | undefined {
    const { anyAtNs, toNiuAtNs } = this.#damage.get(pcLineOf(node)) ?? { anyAtNs: -Infinity, toNiuAtNs: -Infinity };
    const explains = toNiuAtNs >= t - UNFINISHED_PACKET_NS || (wrong === "outcome" && anyAtNs >= t);
    return explains ? "bare-pc-line" : undefined;
  }
}
