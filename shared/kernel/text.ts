/** Text files as editors save them, today's and those of the 1980s. */

const CTRL_Z = 0x1a;
const CPM_RECORD_BYTES = 128;

export function encodingOf(bytes: Uint8Array): "utf-8" | "utf-16le" | "utf-16be" {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return "utf-16be";
  return "utf-8";
}

const PADDING = new Set([CTRL_Z, 0x00, 0x0a, 0x0d]);

/**
 * DOS closes a text file with Ctrl-Z, and CP/M fills the rest of its last record with anything. A Ctrl-Z
 * anywhere else is kept, so that text after it is refused and not lost.
 */
export function beforeEndMark(bytes: Uint8Array): Uint8Array {
  const end = bytes.indexOf(CTRL_Z);
  if (end < 0) return bytes;
  const rest = bytes.subarray(end);
  const inLastRecord = bytes.length % CPM_RECORD_BYTES === 0 && rest.length <= CPM_RECORD_BYTES;
  return inLastRecord || rest.every((byte) => PADDING.has(byte)) ? bytes.subarray(0, end) : bytes;
}

/** Stands for bytes that are not UTF-8. It is half of a surrogate pair, so no text that decodes has it alone. */
const UNREADABLE = "\udc80";

/** Where a text from `decodeText` first has such bytes, from an offset on; -1 if it has none. */
export function findUnreadable(text: string, from = 0): number {
  const index = text.slice(from).search(/\p{Cs}/u);
  return index < 0 ? index : from + index;
}

/** Puts the replacement character wherever a text had bytes that were not UTF-8, so that it can be shown. */
export const markUnreadable = (text: string) => text.replace(/\p{Cs}/gu, "\ufffd");

/** UTF-8 or UTF-16, with or without a byte-order mark or a closing Ctrl-Z. */
export function decodeCharacters(file: Uint8Array): string {
  const unpadded = beforeEndMark(file);
  // In UTF-16, 1A is also half of many a character.
  const encoding = unpadded.length === 0 ? "utf-8" : encodingOf(file);
  const bytes = encoding === "utf-8" ? unpadded : file;
  let text: string;
  try {
    text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    text = new TextDecoder(encoding).decode(bytes).replaceAll("\ufffd", UNREADABLE);
  }
  return text.endsWith("\x1a") ? text.slice(0, -1) : text;
}

/** Like `decodeCharacters`, and also makes every line end in LF. */
export function decodeText(file: Uint8Array): string {
  return decodeCharacters(file).replace(/\r\n?/g, "\n");
}
