/**
 * What an NIU tells its PC. The thesis gives no format, so this one is ours, made to be read on a
 * dumb terminal: `*KIND XX text`, 1A, CR, LF. XX is an address or a task number.
 */
import { hex } from "../../../../shared/kernel/bytes.ts";
import { EOF } from "./characters.ts";

const KINDS = [
  // A TP is TAKEN or REFUSED at once, then SENT or FAILED. WORKING fills a long wait.
  "TAKEN",
  "REFUSED",
  "SENT",
  "FAILED",
  "WORKING",
  // An LTCP is DONE, QUEUED or REFUSED at once. A queued task with something to say has ENDED or STOPPED.
  "DONE",
  "QUEUED",
  "ENDED",
  "STOPPED",
  // Unasked: mail for the screen, and what a monitoring NIU hears. That is PACKED while the line is behind.
  "MAIL",
  "BUS",
  "PACKED",
] as const;

export interface Report {
  readonly kind: (typeof KINDS)[number];
  readonly subject: number;
  readonly text: string;
}

/** Above the longest directory, and the longest packet as a monitor spells it. */
const MAX_REPORT_LENGTH = 65_536;

export function emitReport({ kind, subject, text }: Report): string {
  return `*${kind} ${hex(subject)}${text && ` ${text}`}${EOF}\r\n`;
}

/** Reads the first report in some text that ends before its 1A. */
export function parseReport(text: string): Report | undefined {
  const [, word, subject = "", rest = ""] = /\*([A-Z]+) ([\dA-F]{2})(?: (.*))?$/s.exec(text) ?? [];
  const kind = KINDS.find((known) => known === word);
  return kind && { kind, subject: Number.parseInt(subject, 16), text: rest };
}

export class ReportDeframer {
  #text = "";

  push(characters: string): Report[] {
    const pieces = (this.#text + characters).split(EOF);
    this.#text = (pieces.pop() ?? "").slice(-MAX_REPORT_LENGTH);
    return pieces.flatMap((piece) => parseReport(piece) ?? []);
  }

  reset(): void {
    this.#text = "";
  }
}
