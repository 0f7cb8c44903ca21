/** The functions and exceptions of the *MODBUS Application Protocol* V1.1b3, sections 6 and 7. */
import { OTHER_FUNCTIONS } from "./other-functions.ts";

export const TABLES = ["holding", "input", "coils", "discrete"] as const;

export type Table = (typeof TABLES)[number];

export const holdsBits = (table: Table) => table === "coils" || table === "discrete";

export const isWritableTable = (table: Table) => table === "holding" || table === "coils";

interface FunctionSpec {
  readonly name: string;
  readonly table: Table;
  /** The most items that it may read, and write. */
  readonly reads?: number;
  readonly writes?: number;
}

/** The functions that read or write consecutive addresses of a table. */
export const FUNCTIONS: Readonly<Record<number, FunctionSpec>> = {
  1: { name: "read coils", table: "coils", reads: 2000 },
  2: { name: "read discrete inputs", table: "discrete", reads: 2000 },
  3: { name: "read holding registers", table: "holding", reads: 125 },
  4: { name: "read input registers", table: "input", reads: 125 },
  5: { name: "write single coil", table: "coils", writes: 1 },
  6: { name: "write single register", table: "holding", writes: 1 },
  15: { name: "write multiple coils", table: "coils", writes: 1968 },
  16: { name: "write multiple registers", table: "holding", writes: 123 },
  23: { name: "read/write multiple registers", table: "holding", reads: 125, writes: 121 },
};

export const functionName = (code: number) => (FUNCTIONS[code] ?? OTHER_FUNCTIONS[code])?.name;

export const EXCEPTION = {
  illegalFunction: 1,
  illegalAddress: 2,
  illegalValue: 3,
  deviceFailure: 4,
  busy: 6,
  negativeAcknowledge: 7,
} as const;

const EXCEPTION_NAMES: Readonly<Record<number, string>> = {
  1: "illegal function",
  2: "illegal data address",
  3: "illegal data value",
  4: "server device failure",
  5: "acknowledge",
  6: "server device busy",
  7: "negative acknowledge",
  8: "memory parity error",
  10: "gateway path unavailable",
  11: "gateway target device failed to respond",
};

export const EXCEPTION_FLAG = 0x80;
const COIL_ON = 0xff00;

export const describeException = (code: number) => `exception ${code} (${EXCEPTION_NAMES[code] ?? "not standard"})`;

export interface Request {
  readonly code: number;
  readonly table: Table;
  readonly read?: { readonly address: number; readonly count: number };
  readonly write?: { readonly address: number; readonly values: readonly number[] };
}

export const wordAt = (bytes: Uint8Array, at: number) => ((bytes[at] ?? 0) << 8) | (bytes[at + 1] ?? 0);

export const wordBytes = (...values: readonly number[]) => values.flatMap((value) => [value >> 8, value & 0xff]);

const byteCountOf = (table: Table, count: number) => (holdsBits(table) ? Math.ceil(count / 8) : 2 * count);

/** The values as bytes, with their byte count in front. Bits are packed from the least significant on. */
function packed(table: Table, values: readonly number[]): number[] {
  const size = byteCountOf(table, values.length);
  const byteAt = (_: unknown, at: number) =>
    values.slice(8 * at, 8 * at + 8).reduce((byte, bit, place) => byte | (bit << place), 0);
  return [size, ...(holdsBits(table) ? Array.from({ length: size }, byteAt) : wordBytes(...values))];
}

export function unpacked(table: Table, bytes: Uint8Array, count: number): number[] {
  return Array.from({ length: count }, (_, at) =>
    holdsBits(table) ? ((bytes[at >> 3] ?? 0) >> (at & 7)) & 1 : wordAt(bytes, 2 * at),
  );
}

export function emitRequest({ code, table, read, write }: Request): Uint8Array {
  const reading = read ? wordBytes(read.address, read.count) : [];
  if (!write) return Uint8Array.of(code, ...reading);
  const [value = 0] = write.values;
  if (FUNCTIONS[code]?.writes === 1)
    return Uint8Array.of(code, ...wordBytes(write.address, holdsBits(table) ? value * COIL_ON : value));
  return Uint8Array.of(
    code,
    ...reading,
    ...wordBytes(write.address, write.values.length),
    ...packed(table, write.values),
  );
}

/** The length of a request that begins so, if we know its function. */
export function requestLength(pdu: Uint8Array): number | undefined {
  const spec = FUNCTIONS[pdu[0] ?? 0];
  if (!spec) return OTHER_FUNCTIONS[pdu[0] ?? 0]?.requestLength(pdu);
  const countAt = spec.reads ? 9 : 5;
  return (spec.writes ?? 0) > 1 ? countAt + 1 + (pdu[countAt] ?? 0) : 5;
}

/** The length of a reply or an exception that begins so, if we know its function. */
export function replyLength(pdu: Uint8Array): number | undefined {
  const spec = FUNCTIONS[pdu[0] ?? 0];
  if (!spec) return isException(pdu) ? 2 : OTHER_FUNCTIONS[pdu[0] ?? 0]?.replyLength(pdu);
  return spec.reads ? 2 + (pdu[1] ?? 0) : 5;
}

export const hasRequestLength = (pdu: Uint8Array) => pdu.length === requestLength(pdu);

/** The reply to a single write is an echo, so it has both a request's length and a reply's. */
export function hasReplyLength(pdu: Uint8Array): boolean {
  const spec = FUNCTIONS[pdu[0] ?? 0];
  const holdsWords = spec?.reads && !holdsBits(spec.table);
  return pdu.length === replyLength(pdu) && !(holdsWords && pdu.length % 2 === 1);
}

/** A request, or the exception code that it deserves whatever the slave holds. */
export function parseRequest(pdu: Uint8Array): Request | number {
  const [code = 0] = pdu;
  const spec = FUNCTIONS[code];
  if (!spec) return EXCEPTION.illegalFunction;
  if (!hasRequestLength(pdu)) return EXCEPTION.illegalValue;
  const { table, reads, writes } = spec;
  const read = reads ? { address: wordAt(pdu, 1), count: wordAt(pdu, 3) } : undefined;
  if (read && (read.count < 1 || read.count > (reads ?? 0))) return EXCEPTION.illegalValue;
  if (!writes) return { code, table, read };
  const at = read ? 5 : 1;
  const [address, amount] = [wordAt(pdu, at), wordAt(pdu, at + 2)];
  if (writes === 1) {
    if (holdsBits(table) && amount !== 0 && amount !== COIL_ON) return EXCEPTION.illegalValue;
    return { code, table, write: { address, values: [holdsBits(table) ? Number(amount === COIL_ON) : amount] } };
  }
  if (amount < 1 || amount > writes || pdu[at + 4] !== byteCountOf(table, amount)) return EXCEPTION.illegalValue;
  return { code, table, read, write: { address, values: unpacked(table, pdu.subarray(at + 5), amount) } };
}

/** `values` are those that were read. A write is confirmed by the first five bytes of its request. */
export function emitReply(request: Request, values: readonly number[]): Uint8Array {
  return request.read
    ? Uint8Array.of(request.code, ...packed(request.table, values))
    : emitRequest(request).slice(0, 5);
}

export const emitException = (code: number, exception: number) => Uint8Array.of(code | EXCEPTION_FLAG, exception);

export const isException = (pdu: Uint8Array) => (pdu[0] ?? 0) >= EXCEPTION_FLAG;

/**
 * For `OTHER_FUNCTIONS`. Devices differ in how they answer a malformed request for one, so such a reply is not judged.
 */
function otherMisfit(request: Uint8Array, reply: Uint8Array): string | undefined {
  const echoed = OTHER_FUNCTIONS[request[0] ?? 0]?.echoed(request);
  if (echoed === undefined || request.length !== (requestLength(request) ?? request.length)) return undefined;
  if (Buffer.compare(reply.subarray(0, echoed), request.subarray(0, echoed)) !== 0)
    return `it must begin with the first ${echoed} bytes of the request`;
  const due = replyLength(reply) ?? reply.length;
  return reply.length === due ? undefined : `it has ${reply.length - 1} bytes of data, and ${due - 1} are due`;
}

/** How a reply fails to answer a request, if it does. Of a function that we do not know, only the code is compared. */
export function misfit(request: Uint8Array, reply: Uint8Array): string | undefined {
  const [asked = 0] = request;
  const [given = 0] = reply;
  if (given === (asked | EXCEPTION_FLAG)) return reply.length === 2 ? undefined : "its exception is not one byte long";
  if (given !== asked) return `it is for function ${given & ~EXCEPTION_FLAG}, and function ${asked} was asked`;
  if (!FUNCTIONS[asked]) return otherMisfit(request, reply);
  const parsed = parseRequest(request);
  if (typeof parsed === "number") return `it accepts a request that deserves ${describeException(parsed)}`;
  if (!parsed.read)
    return Buffer.compare(reply, request.subarray(0, 5)) === 0 ? undefined : "it confirms another write than was asked";
  const due = byteCountOf(parsed.table, parsed.read.count);
  if (reply.length - 2 !== due)
    return `it has ${Math.max(0, reply.length - 2)} bytes of data, and ${due} were asked for`;
  return reply[1] === due ? undefined : `its byte count is ${reply[1]}, and ${due} bytes follow`;
}

/**
 * The unused bits in the last byte of a reply must be zeros. This is apart from `misfit`, since a master ignores them.
 */
export function paddingProblem(request: Uint8Array, reply: Uint8Array): string | undefined {
  const spec = FUNCTIONS[reply[0] ?? 0];
  const used = spec?.reads && holdsBits(spec.table) ? wordAt(request, 3) % 8 : 0;
  return used > 0 && (reply.at(-1) ?? 0) >> used ? "the bits after those that were asked for are not zeros" : undefined;
}
