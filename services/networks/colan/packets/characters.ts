/** COLAN's packets are text, so they are handled as strings of one character a byte. */

export const ACK = 0x06;
export const EOF = "\x1a";

export function toText(bytes: Iterable<number>): string {
  let text = "";
  for (const byte of bytes) text += String.fromCharCode(byte);
  return text;
}

export function toBytes(text: string): Uint8Array {
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return bytes;
}

/** Two hex digits, or nothing. */
export function readHex(digits: string): number | undefined {
  return /^[\da-f]{2}$/i.test(digits) ? Number.parseInt(digits, 16) : undefined;
}

/** Why this text cannot be the data of a packet, if it cannot. */
export function dataProblem(text: string): string | undefined {
  const beyondAscii = text.search(/\P{ASCII}/u);
  if (beyondAscii >= 0) return `character ${beyondAscii + 1} is not ASCII, and COLAN carries only ASCII`;
  const end = text.indexOf(EOF);
  return end >= 0 ? `character ${end + 1} is 1A (end of file), which would end the packet early` : undefined;
}
