import type { NoteEvent, TraceEvent } from "../../../../shared/kernel/trace.ts";
import { Causes } from "./causes.ts";

export interface EndedOperation {
  readonly began: NoteEvent;
  readonly ended: NoteEvent;
  /** What the far end noted of it meanwhile, in order. */
  readonly farEnd: readonly NoteEvent[];
  readonly causes: Causes;
}

/** More than the repeats of any one operation can give rise to. */
const MAX_FAR_NOTES = 64;

/** Follows the operations on one line, pairing each with the far end's notes of one kind. */
export function followOperations(line: string, farNote: string, onEnded: (operation: EndedOperation) => void) {
  const causes = new Causes();
  const open = new Map<string, { began: NoteEvent; farEnd: NoteEvent[] }>();
  return (event: TraceEvent): void => {
    causes.event(event);
    if (event.type !== "note") return;
    if (event.what === farNote) {
      for (const [node, { farEnd }] of open) {
        if ((event.client ?? node) === node && farEnd.push(event) > MAX_FAR_NOTES) farEnd.shift();
      }
    }
    if (event.line !== line) return;
    if (event.what === "operation-began") open.set(event.node, { began: event, farEnd: [] });
    const operation = event.what === "operation-ended" ? open.get(event.node) : undefined;
    if (!operation) return;
    open.delete(event.node);
    onEnded({ ...operation, ended: event, causes });
  };
}

export const followTransfers = (onEnded: (operation: EndedOperation) => void) =>
  followOperations("sm1300-line", "service-ended", onEnded);

/** The SM-1300's note that it carried the transfer out. */
export const successAtSm1300 = ({ began, farEnd }: EndedOperation) =>
  farEnd.findLast(({ ok, operation }) => ok && operation === began.operation);
