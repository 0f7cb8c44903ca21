/** Events in words, as the terminal and the pages share them. */
import { printedLine } from "../engine/printed-line.ts";
import type { Json } from "../kernel/json.ts";
import type { Ns } from "../kernel/time.ts";
import type { FaultEvent, FrameEvent, NoteEvent, ResultEvent, TraceEvent, ViolationEvent } from "../kernel/trace.ts";

/** One row of a timeline. */
export interface Moment {
  readonly t: Ns;
  /** A `note` is one that only a network's checks read, and a `gap` stands for what a finding leaves out. */
  readonly type: "frame" | "fault" | "line" | "exit" | "notice" | "note" | "result" | "violation" | "gap";
  readonly medium?: string;
  readonly node?: string;
  readonly text: string;
  /** A frame's, as it was sent. */
  readonly bytes?: string;
  /** What happened to a frame on its way, if anything did. */
  readonly fate?: readonly string[];
  readonly phase?: FaultEvent["phase"];
  /** The run had ended, and the program had been asked to leave. */
  readonly stopping?: true;
}

const WARNINGS = new Set(["format-mismatch", "program-warning", "task-fault"]);
const PEER_NEWS = new Map([
  ["peer-connected", "a program connected"],
  ["peer-left", "the program left"],
]);

/** Quoted, unless it is one word. */
export const wordOf = (value: Json | undefined) =>
  typeof value === "string" && /^\S+$/.test(value) ? value : JSON.stringify(value);

/** As the command line takes them. */
const withFields = (name: string, fields: Record<string, Json | undefined>) =>
  [name, ...Object.entries(fields).map(([field, value]) => `${field}=${wordOf(value)}`)].join(" ");

export function faultMoment({ t, type, fault, phase, medium, node, from, ...fields }: FaultEvent): Moment {
  const text = phase === "end" ? `${fault} ends` : withFields(fault, fields);
  return { t, type, medium, node: node ?? (typeof from === "string" ? from : undefined), text, phase };
}

/** A violation, or a failure that only a campaign can see, such as a hang. */
export type Broken = Omit<ViolationEvent, "type" | "known">;

export function violationMoment(violation: Broken): Moment {
  const { t, check, message, weakness, allowed } = violation;
  const excuse = weakness ? ` (known: ${weakness})` : allowed ? " (allowed)" : "";
  return { t, type: "violation", text: `${check}: ${message}${excuse}` };
}

function resultMoment({ t, type, node, do: command, ok, value, error }: ResultEvent): Moment {
  const outcome = ok
    ? `ok${value === undefined || value === null ? "" : ` ${JSON.stringify(value)}`}`
    : `failed: ${error}`;
  return { t, type, node, text: `${command} ${outcome}` };
}

/** For a note `exited`. */
export const endingOf = ({ signal, code }: NoteEvent) =>
  signal ? `the program was killed by ${signal}` : `the program exited with status ${code}`;

/** The words for a note that is meant for people, unless it is a printed line. */
export function newsOf(event: NoteEvent): string | undefined {
  if (event.what === "exited") return endingOf(event);
  return WARNINGS.has(event.what) ? `warning: ${event.text}` : PEER_NEWS.get(event.what);
}

function noteMoments(event: NoteEvent): Moment[] {
  const { t, type, node, what, stopping, ...details } = event;
  const moment = (kind: Moment["type"], text: string): Moment => ({
    t,
    type: kind,
    node,
    text,
    ...(stopping === true && { stopping }),
  });
  const printed = printedLine(event);
  // An emulated node may print several lines at once.
  if (printed !== undefined) return printed.split(/\r?\n/).map((line) => moment("line", line));
  const news = newsOf(event);
  if (news === undefined) return [moment(type, withFields(what, details))];
  return [moment(what === "exited" ? "exit" : "notice", news)];
}

export function eventMoments(event: Exclude<TraceEvent, FrameEvent>): Moment[] {
  if (event.type === "note") return noteMoments(event);
  if (event.type === "fault") return [faultMoment(event)];
  return [event.type === "result" ? resultMoment(event) : violationMoment(event)];
}
