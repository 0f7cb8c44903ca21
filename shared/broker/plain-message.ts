/** A NATS message with neither headers nor a reply subject, as it crosses the socket. */
import { ASCII, holdsAscii, readAscii, readDecimal, writeAscii } from "./ascii.ts";

const PUB = "PUB ";
const MSG = "MSG ";
const CRLF = "\r\n";

interface PlainMessage {
  readonly subject: string;
  readonly subscription: number;
  readonly payload: Uint8Array;
}

function isVisible(code: number): boolean {
  return code > ASCII.space && code <= ASCII.tilde;
}

/** `PUB subject length`, then the payload. `undefined` unless the subject is one word of ASCII. */
export function writePlainMessage(subject: string, payload: Uint8Array): Buffer | undefined {
  if (subject === "") return undefined;
  for (let index = 0; index < subject.length; index++) if (!isVisible(subject.charCodeAt(index))) return undefined;
  const length = String(payload.length);
  const headBytes = PUB.length + subject.length + 1 + length.length + CRLF.length;
  const frame = Buffer.allocUnsafe(headBytes + payload.length + CRLF.length);
  let offset = 0;
  for (const text of [PUB, subject, " ", length, CRLF]) offset = writeAscii(frame, offset, text);
  frame.set(payload, offset);
  writeAscii(frame, offset + payload.length, CRLF);
  return frame;
}

/** `MSG subject subscription length`, then the payload. `undefined` unless the chunk is exactly one of these. */
export function readPlainMessage(chunk: Uint8Array): PlainMessage | undefined {
  if (!holdsAscii(chunk, 0, MSG)) return undefined;
  const subjectEnd = endOfWord(chunk, MSG.length);
  const subscriptionEnd = endOfWord(chunk, subjectEnd + 1);
  const lengthEnd = endOfWord(chunk, subscriptionEnd + 1);
  const spaced = chunk[subjectEnd] === ASCII.space && chunk[subscriptionEnd] === ASCII.space;
  if (!spaced || !holdsAscii(chunk, lengthEnd, CRLF)) return undefined;
  const from = lengthEnd + CRLF.length;
  const to = from + readDecimal(chunk, subscriptionEnd + 1, lengthEnd);
  if (to + CRLF.length !== chunk.length) return undefined;
  return {
    subject: readAscii(chunk, MSG.length, subjectEnd),
    subscription: readDecimal(chunk, subjectEnd + 1, subscriptionEnd),
    payload: chunk.subarray(from, to),
  };
}

function endOfWord(chunk: Uint8Array, from: number): number {
  let end = from;
  while (isVisible(chunk[end] ?? 0)) end++;
  return end;
}
