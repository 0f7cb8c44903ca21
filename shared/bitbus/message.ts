/**
 * The message of section 5.3.2.2: two link bytes that never leave a controller, length, flags, node,
 * source and destination task, command or response, then data. A reply keeps its order's addressing.
 */
export interface Message {
  readonly reply: boolean;
  readonly sourceExtension: boolean;
  readonly destinationExtension: boolean;
  /** Set by a slave on an order from the bus, so that the reply finds its way back. */
  readonly track: boolean;
  readonly node: number;
  readonly sourceTask: number;
  readonly destinationTask: number;
  /** In a reply, the response. */
  readonly command: number;
  readonly data: Uint8Array;
  /** The address of the system buffer that holds it, or 0. Not sent. */
  readonly buffer: number;
  /** Which of a slave's connections brought the order. Not sent. */
  readonly connection: number;
}

export const HEADER_BYTES = 7;
export const LINK_BYTES = 2;
export const DEFAULT_MESSAGE_LENGTH = 20;

export const NODE = { local: 0, firstSlave: 1, lastSlave: 250, overFifo: 0xff } as const;

export const FLAG = { reply: 0x80, sourceExtension: 0x40, destinationExtension: 0x20, track: 0x10 } as const;

/** Appendix A. */
export const STATUS = {
  E_OK: 0x00,
  E_EXIST: 0x80,
  E_MAX_TASKS: 0x81,
  E_REGS: 0x82,
  E_FID: 0x83,
  E_BUFFERS: 0x84,
  E_PROTOCOL_ERROR: 0x91,
  E_NO_DESTINATION_DEVICE: 0x93,
  E_ACCESS_PROTECTED: 0x94,
  E_RAC_PROTECTED: 0x95,
  E_UNKNOWN_RAC_COMMAND: 0x96,
} as const;

export const RAC_TASK = 0;

/** Table 8-1, and from 0F on, release 2. */
export const RAC = {
  RESET_STATION: 0x00,
  CREATE_TASK: 0x01,
  DELETE_TASK: 0x02,
  GET_FUNCTION_IDS: 0x03,
  RAC_PROTECT: 0x04,
  EXT_IO_READ: 0x05,
  EXT_IO_WRITE: 0x06,
  EXT_IO_UPDATE: 0x07,
  EXT_UPLOAD: 0x08,
  EXT_DNLOAD: 0x09,
  EXT_IO_OR: 0x0a,
  EXT_IO_AND: 0x0b,
  EXT_IO_XOR: 0x0c,
  INT_WRITE: 0x0d,
  INT_READ: 0x0e,
  NODE_INFO: 0x0f,
  OFFLINE: 0x10,
  UPLOAD_CODE: 0x11,
  DOWNLOAD_CODE: 0x12,
} as const;

const NO_DATA = new Uint8Array();

export function nameOf(names: Readonly<Record<string, number>>, value: number): string | undefined {
  return Object.keys(names).find((name) => names[name] === value);
}

export const isSlaveAddress = (node: number) => node >= NODE.firstSlave && node <= NODE.lastSlave;

export const lengthOf = (message: Message) => HEADER_BYTES + message.data.length;

/** Fields left out are zero: a local order to the RAC task, in no buffer. */
export function newOrder(fields: Partial<Omit<Message, "data">> & { readonly data?: ArrayLike<number> }): Message {
  return {
    reply: false,
    sourceExtension: fields.sourceExtension ?? false,
    destinationExtension: fields.destinationExtension ?? false,
    track: false,
    node: fields.node ?? NODE.local,
    sourceTask: fields.sourceTask ?? 0,
    destinationTask: fields.destinationTask ?? RAC_TASK,
    command: fields.command ?? 0,
    data: fields.data ? new Uint8Array(fields.data) : NO_DATA,
    buffer: fields.buffer ?? 0,
    connection: 0,
  };
}

/** The reply takes over the order's buffer and, unless given other data, its data. */
export function replyTo(order: Message, response: number, data?: ArrayLike<number>): Message {
  return { ...order, reply: true, command: response, data: data ? new Uint8Array(data) : order.data };
}

export function answers(reply: Message, order: Message): boolean {
  return (
    reply.node === order.node &&
    reply.sourceTask === order.sourceTask &&
    reply.destinationTask === order.destinationTask &&
    reply.sourceExtension === order.sourceExtension &&
    reply.destinationExtension === order.destinationExtension
  );
}

/** The one order that gets no reply (section 8.4.8.2). */
export function isReset({ reply, destinationExtension, destinationTask, command }: Message): boolean {
  return !reply && !destinationExtension && destinationTask === RAC_TASK && command === RAC.RESET_STATION;
}

export function emitMessage(message: Message): Uint8Array {
  const bytes = new Uint8Array(lengthOf(message) - LINK_BYTES);
  bytes[0] = lengthOf(message);
  bytes[1] =
    (message.reply ? FLAG.reply : 0) |
    (message.sourceExtension ? FLAG.sourceExtension : 0) |
    (message.destinationExtension ? FLAG.destinationExtension : 0) |
    (message.track ? FLAG.track : 0);
  bytes[2] = message.node;
  bytes[3] = (message.sourceTask << 4) | (message.destinationTask & 0x0f);
  bytes[4] = message.command;
  bytes.set(message.data, HEADER_BYTES - LINK_BYTES);
  return bytes;
}

/** Whether the bytes hold a whole header and as much data as its length says. */
export function isWellFormed(bytes: ArrayLike<number>): boolean {
  return bytes[0] === bytes.length + LINK_BYTES && bytes.length + LINK_BYTES >= HEADER_BYTES;
}

/** Reads a message whatever its length byte says. */
export function parseMessage(bytes: Uint8Array, buffer = 0): Message {
  const flags = bytes[1] ?? 0;
  const tasks = bytes[3] ?? 0;
  return {
    reply: (flags & FLAG.reply) !== 0,
    sourceExtension: (flags & FLAG.sourceExtension) !== 0,
    destinationExtension: (flags & FLAG.destinationExtension) !== 0,
    track: (flags & FLAG.track) !== 0,
    node: bytes[2] ?? 0,
    sourceTask: tasks >> 4,
    destinationTask: tasks & 0x0f,
    command: bytes[4] ?? 0,
    data: bytes.slice(HEADER_BYTES - LINK_BYTES),
    buffer,
    connection: 0,
  };
}
