/** Intel HEX, as a setting and as the bytes that it holds. */
import { fromHex, hex } from "../kernel/bytes.ts";

/** Bytes by address, in the order of their addresses. */
export type CodeImage = ReadonlyMap<number, number>;

/** Where data may lie. `whose` completes "… ends at", as in "an 8051's code". */
export interface AddressSpace {
  readonly bytes: number;
  readonly whose: string;
}

export class HexError extends Error {}

const RECORD = { data: 0, end: 1, segment: 2, startSegment: 3, linear: 4, startLinear: 5 } as const;

/** Length, address, type and checksum. */
const OVERHEAD_BYTES = 5;

/** What CP/M and DOS tools pad a file's end with. */
const END_OF_FILE_MARK = "\x1a";

function readRecord(line: string): { type: number; offset: number; data: Uint8Array } {
  if (!line.startsWith(":")) throw new HexError('does not begin with ":", so it is not an Intel HEX record');
  if (!/^:([\da-f]{2})*$/i.test(line)) throw new HexError("must have pairs of hex digits after its colon");
  const bytes = fromHex(line.slice(1));
  const [length = 0, high = 0, low = 0, type = 0] = bytes;
  if (bytes.length !== length + OVERHEAD_BYTES) {
    throw new HexError(`has ${bytes.length} bytes, and its length byte calls for ${length + OVERHEAD_BYTES}`);
  }
  const checksum = bytes.subarray(0, -1).reduce((sum, byte) => sum - byte, 0) & 0xff;
  const given = bytes.at(-1) ?? 0;
  if (checksum !== given) throw new HexError(`has the checksum ${hex(given, 2)}; its bytes give ${hex(checksum, 2)}`);
  if (type > RECORD.startLinear) throw new HexError(`has the unknown record type ${hex(type, 2)}`);
  return { type, offset: (high << 8) | low, data: bytes.subarray(4, -1) };
}

function baseAddress(type: number, data: Uint8Array): number {
  if (data.length !== 2) throw new HexError("is an address record, which must have two data bytes");
  return (((data[0] ?? 0) << 8) | (data[1] ?? 0)) * (type === RECORD.segment ? 0x10 : 0x10000);
}

function place(image: Map<number, number>, from: number, data: Uint8Array, space: AddressSpace): void {
  for (const [index, byte] of data.entries()) {
    const address = from + index;
    if (address >= space.bytes)
      throw new HexError(`has data at ${hex(address, 4)}, and ${space.whose} ends at ${hex(space.bytes - 1, 4)}`);
    if ((image.get(address) ?? byte) !== byte) throw new HexError(`gives ${hex(address, 4)} a second value`);
    image.set(address, byte);
  }
}

/** Throws a `HexError` that names the line. Start addresses are passed over, as a device programmer does. */
export function parseIntelHex(written: string, space: AddressSpace): CodeImage {
  const image = new Map<number, number>();
  let base = 0;
  let hasEnded = false;
  for (const [index, raw] of written.split(/\r\n|\r|\n/).entries()) {
    const line = raw.replaceAll(END_OF_FILE_MARK, "").trim();
    if (line === "") continue;
    try {
      if (hasEnded) throw new HexError("comes after the end record");
      const { type, offset, data } = readRecord(line);
      if (type === RECORD.data) place(image, base + offset, data, space);
      else if (type === RECORD.segment || type === RECORD.linear) base = baseAddress(type, data);
      hasEnded = type === RECORD.end;
    } catch (error) {
      throw error instanceof HexError ? new HexError(`line ${index + 1} of the HEX ${error.message}`) : error;
    }
  }
  if (!hasEnded) throw new HexError("the HEX has no end record (:00000001FF), so it may have been cut short");
  return new Map([...image].sort(([a], [b]) => a - b));
}

/** What is wrong with a setting that should hold a HEX, if `read` throws a `HexError` for it. */
export function hexProblem(given: string, read: (given: string) => unknown): string | undefined {
  try {
    read(given);
    return undefined;
  } catch (error) {
    if (!(error instanceof HexError)) throw error;
    const isFileName = /^[^:\n]+\.(hex|ihx|eep)$/i.test(given.trim());
    return error.message + (isFileName ? `; for a file, write { include: ${given.trim()} }` : "");
  }
}

/** Runs of consecutive addresses, each of at most `maxBytes`. */
export function blocksOf(image: CodeImage, maxBytes: number): { address: number; bytes: number[] }[] {
  const blocks: { address: number; bytes: number[] }[] = [];
  for (const [address, byte] of image) {
    const last = blocks.at(-1);
    if (last && last.address + last.bytes.length === address && last.bytes.length < maxBytes) last.bytes.push(byte);
    else blocks.push({ address, bytes: [byte] });
  }
  return blocks;
}
