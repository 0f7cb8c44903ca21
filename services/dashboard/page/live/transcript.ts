/** What a node's console shows: what it printed, the lines typed here, and what became of its guest. */
import { formatClock, type Ns } from "../../../../shared/kernel/time.ts";
import type { NoteEvent } from "../../../../shared/kernel/trace.ts";
import type { GuestLine } from "../../../../shared/report/guest-console.ts";
import type { Entry } from "../../../../shared/report/model.ts";

export interface TypedLine {
  readonly text: string;
  /** The last event that the page had seen, and the time. */
  readonly afterSeq: number;
  readonly t: Ns;
  readonly error?: string;
}

interface Part {
  readonly t: Ns;
  readonly kind: GuestLine["kind"] | "typed" | "error";
  readonly text: string;
}

export const printedBy = (node: string, terminal: readonly Entry[]) =>
  (terminal as Entry<NoteEvent>[]).filter(({ event }) => event.node === node);

export const textAfter = (afterSeq: number, printed: readonly Entry<NoteEvent>[]) =>
  printed.flatMap(({ seq, event }) => (seq > afterSeq ? String(event.text) : [])).join("");

/** A line that the node has left unfinished is a question. */
export const isUnfinished = (text: string) => text !== "" && !text.endsWith("\n");

/** A line's error is added unless the node printed it itself. */
function withTyped(printed: readonly Entry<NoteEvent>[], typed: readonly TypedLine[]): Part[] {
  const output = printed.map(({ seq, event: { t, text } }) => ({
    seq,
    t,
    kind: "output" as const,
    text: String(text),
  }));
  const input = typed.flatMap(({ text, afterSeq: seq, t, error }) => [
    { seq, t, kind: "typed" as const, text },
    ...(error && !textAfter(seq, printed).includes(error) ? [{ seq, t, kind: "error" as const, text: error }] : []),
  ]);
  return [...output, ...input].sort((a, b) => a.seq - b.seq);
}

function withGuest(parts: readonly Part[], lines: readonly GuestLine[]): Part[] {
  const merged: Part[] = [];
  let next = 0;
  for (const line of lines) {
    const precedes = (part?: Part) => part && (line.kind === "start" ? part.t < line.t : part.t <= line.t);
    while (precedes(parts[next])) merged.push(parts[next++] as Part);
    merged.push(line);
  }
  return [...merged, ...parts.slice(next)];
}

function textOf({ t, kind, text }: Part, before: string): string {
  if (kind === "output") return text;
  if (kind === "typed") return `${isUnfinished(before) ? "" : "> "}${text}\n`;
  return `${isUnfinished(before) ? "\n" : ""}${kind === "error" ? text : `[${formatClock(t)} ${text}]`}\n`;
}

/** `guest` is what the node remembers, which fills in the lines that the page has missed or forgotten. */
export function transcript(
  printed: readonly Entry<NoteEvent>[],
  typed: readonly TypedLine[],
  guest: readonly GuestLine[],
) {
  const missing = guest.filter(({ kind, t }) => kind !== "output" || t < (printed[0]?.event.t ?? Infinity));
  const runs: { kind: Part["kind"]; text: string }[] = [];
  let before = "";
  for (const part of withGuest(withTyped(printed, typed), missing)) {
    const text = textOf(part, before);
    const last = runs.at(-1);
    if (last?.kind === part.kind) last.text += text;
    else runs.push({ kind: part.kind, text });
    before = text;
  }
  return runs;
}
