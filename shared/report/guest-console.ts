/** The console of a node that has a program or firmware, as the page and the command line both show it. */
import { InputError } from "../kernel/errors.ts";
import { FIRMWARE_NOTES } from "../kernel/guest.ts";
import type { GuestKind, GuestNote } from "../kernel/guest-log.ts";
import { isReplacedAt } from "../kernel/node-host.ts";
import type { Ns } from "../kernel/time.ts";
import type { NoteEvent } from "../kernel/trace.ts";
import { hasFirmware } from "../scenario/guests.ts";
import type { ScenarioNode } from "../scenario/scenario-node.ts";
import { newsOf, wordOf } from "./moments.ts";

export interface GuestConsole {
  readonly kind: GuestKind;
  readonly title: string;
  /** Whether the node's own console takes lines. */
  readonly takesLines: boolean;
  /** Where input and output go, if that needs saying. */
  readonly remark?: string;
}

export interface GuestLine {
  readonly t: Ns;
  /** A `start` comes before all else of its instant. */
  readonly kind: "output" | "start" | "event";
  readonly text: string;
}

const STARTED_AGAIN: Readonly<Record<GuestKind, string>> = {
  program: "the power came back, and the program started again",
  firmware: "the power came back, and the firmware started again",
  peer: "the power came back",
};

/** Whether a program has put the node's own code out of action. */
export const isReplaced = (node: ScenarioNode) => isReplacedAt(node, (node.exec ?? node.peer)?.port);

function acceptsLines({ type, settings }: ScenarioNode): boolean {
  if (!type.console) return false;
  try {
    type.validateCommand?.(type.console.command, { line: "" }, settings);
    return true;
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

export function guestConsoleOf(node: ScenarioNode): GuestConsole | undefined {
  const { exec, peer, type } = node;
  const takesLines = !isReplaced(node) && acceptsLines(node);
  if (hasFirmware(node)) {
    const remark = takesLines ? undefined : "This firmware takes no input here: it has no USART for a terminal alone.";
    const silence = node.settings.terminal === undefined ? " To see what it prints, give it the setting terminal." : "";
    return {
      kind: "firmware",
      title: type.console?.title ?? "Firmware",
      takesLines,
      remark: remark && remark + silence,
    };
  }
  const input = `This program takes no input here.${takesLines ? ` Typed lines go to the node's ${type.console?.title}.` : ""}`;
  if (exec) return { kind: "program", title: exec.command.map(wordOf).join(" "), takesLines, remark: input };
  const remark = `${input} What it prints stays where it runs.`;
  return peer && { kind: "peer", title: "A program over TCP", takesLines, remark };
}

function noticeOf(note: GuestNote): string | undefined {
  if (note.what === "power-off") return "the power went off";
  const isFirmwares = note.what === FIRMWARE_NOTES.crash || note.what === FIRMWARE_NOTES.watchdog;
  return isFirmwares ? `the firmware ${note.text}` : newsOf(note as NoteEvent);
}

/** Nothing for a note that is not about the guest. */
export function guestLineOf(note: GuestNote, guest: GuestKind): GuestLine | undefined {
  const { t, what } = note;
  if (what === "terminal") return { t, kind: "output", text: String(note.text) };
  if (what === "power-on") return { t, kind: "start", text: STARTED_AGAIN[guest] };
  const text = noticeOf(note);
  return text === undefined ? undefined : { t, kind: "event", text };
}
