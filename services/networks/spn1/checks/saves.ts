import type { NoteEvent, TraceEvent } from "../../../../shared/kernel/trace.ts";
import { isRead } from "../operations.ts";
import { Causes } from "./causes.ts";

interface Write {
  readonly began: NoteEvent;
  ended?: NoteEvent;
  saved?: NoteEvent;
}

interface SaveObserver {
  /** The SM-1300 has closed the file. */
  saved?(began: NoteEvent, saved: NoteEvent, causes: Causes): void;
  /** That, and the controller has its result. It may have given up first, with CLR still on the line. */
  settled?(began: NoteEvent, saved: NoteEvent, ended: NoteEvent, causes: Causes): void;
}

/** Pairs each file that the SM-1300 saves with the controller's operation that opened it. */
export function followSaves(observer: SaveObserver) {
  const causes = new Causes();
  const latest = new Map<unknown, Write>();
  let served: Write | undefined;
  const settle = ({ began, saved, ended }: Write) => {
    if (saved && ended) observer.settled?.(began, saved, ended, causes);
  };
  return (event: TraceEvent): void => {
    causes.event(event);
    if (event.type !== "note") return;
    if (event.what === "file-opened") served = isRead(event.operation) ? undefined : latest.get(event.client);
    if (event.what === "service-ended" && event.ok && served) {
      served.saved = event;
      observer.saved?.(served.began, event, causes);
      settle(served);
    }
    if (event.line !== "sm1300-line") return;
    if (event.what === "operation-began") latest.set(event.node, { began: event });
    const write = event.what === "operation-ended" ? latest.get(event.node) : undefined;
    if (!write) return;
    write.ended = event;
    settle(write);
  };
}
