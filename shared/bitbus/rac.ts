/**
 * Remote access and control (chapter 8): task 0 of every controller. It carries out each order and
 * replies in the order's buffer. While protected, it refuses whatever touches memory or I/O.
 */
import { toUtf8 } from "../kernel/bytes.ts";
import type { TaskDescriptor } from "./executive/task.ts";
import { type Calls, EVENT, type System } from "./executive/task.ts";
import { IO_BASE } from "./hardware/memory.ts";
import { HEADER_BYTES, isSlaveAddress, type Message, RAC, replyTo, STATUS } from "./message.ts";

/** The function id is documented; the priority and the bank are ours. */
export const RAC_DESCRIPTOR: TaskDescriptor = {
  entry: 0,
  stackBytes: 0,
  functionId: 1,
  registerBank: 0,
  priority: 4,
  interrupts: 0,
};

/** What the RAC task can do that no system call can. */
export interface RacHost {
  readonly modeRegister: number;
  reset(): void;
  /** False on a controller that is not a master. */
  takeOffline(slave: number): boolean;
}

/** Does one byte's work and gives the byte for the reply. */
type Access = (memory: System["memory"], address: number, byte: number) => number;

function modifyIo(combine: (present: number, byte: number) => number): Access {
  return (memory, offset, byte) => {
    memory.writeExternal(IO_BASE + offset, combine(memory.readExternal(IO_BASE + offset), byte));
    return memory.readExternal(IO_BASE + offset);
  };
}

function writing(space: "writeInternal" | "writeExternal" | "writeCode", base = 0): Access {
  return (memory, address, byte) => {
    memory[space](base + address, byte);
    return byte;
  };
}

/** Commands whose data is pairs of a one-byte address and a value. */
const PAIRWISE: Readonly<Record<number, Access>> = {
  [RAC.EXT_IO_READ]: (memory, offset) => memory.readExternal(IO_BASE + offset),
  [RAC.EXT_IO_WRITE]: writing("writeExternal", IO_BASE),
  [RAC.EXT_IO_UPDATE]: modifyIo((_, byte) => byte),
  [RAC.EXT_IO_OR]: modifyIo((present, byte) => present | byte),
  [RAC.EXT_IO_AND]: modifyIo((present, byte) => present & byte),
  [RAC.EXT_IO_XOR]: modifyIo((present, byte) => present ^ byte),
  [RAC.INT_WRITE]: writing("writeInternal"),
  [RAC.INT_READ]: (memory, address) => memory.readInternal(address),
};

/** Commands whose data is a 16-bit address, high byte first, and a block. */
const BLOCKWISE: Readonly<Record<number, Access>> = {
  [RAC.EXT_UPLOAD]: (memory, address) => memory.readExternal(address),
  [RAC.EXT_DNLOAD]: writing("writeExternal"),
  [RAC.UPLOAD_CODE]: (memory, address) => memory.readCode(address),
  [RAC.DOWNLOAD_CODE]: writing("writeCode"),
};

export function dataLayoutOf(command: number): "pairs" | "block" | undefined {
  if (PAIRWISE[command]) return "pairs";
  return BLOCKWISE[command] && "block";
}

/** The device's name in six characters and the firmware's release in two. */
const IDENTITY = toUtf8("i8044 20");

const wordIn = (data: Uint8Array) => ((data[0] ?? 0) << 8) | (data[1] ?? 0);

function accessData({ memory }: System, order: Message): Message {
  const { command, data } = order;
  const pairwise = PAIRWISE[command];
  const blockwise = BLOCKWISE[command];
  if (data.length < 2 || (pairwise && data.length % 2 !== 0)) return replyTo(order, STATUS.E_PROTOCOL_ERROR);
  const result = data.map((byte, at) => {
    if (pairwise) return at % 2 === 0 ? byte : pairwise(memory, data[at - 1] ?? 0, byte);
    return blockwise && at >= 2 ? blockwise(memory, (wordIn(data) + at - 2) & 0xffff, byte) : byte;
  });
  return replyTo(order, STATUS.E_OK, result);
}

function* control(system: System, host: RacHost, order: Message): Calls<Message> {
  const { command, data } = order;
  const [first = 0] = data;
  const malformed = replyTo(order, STATUS.E_PROTOCOL_ERROR);
  const inform = (bytes: ArrayLike<number>) =>
    HEADER_BYTES + bytes.length > system.bufferBytes ? malformed : replyTo(order, STATUS.E_OK, bytes);
  switch (command) {
    case RAC.CREATE_TASK:
      return data.length < 2 ? malformed : replyTo(order, yield* system.createTask(wordIn(data)));
    case RAC.DELETE_TASK:
      return data.length < 1 ? malformed : replyTo(order, yield* system.deleteTask(first));
    case RAC.GET_FUNCTION_IDS:
      return inform(yield* system.getFunctionIds());
    case RAC.RAC_PROTECT:
      return data.length < 1 ? malformed : replyTo(order, STATUS.E_OK);
    case RAC.NODE_INFO:
      return inform([...IDENTITY, host.modeRegister, system.bufferBytes]);
    case RAC.OFFLINE:
      if (data.length < 1) return malformed;
      return replyTo(
        order,
        isSlaveAddress(first) && host.takeOffline(first) ? STATUS.E_OK : STATUS.E_NO_DESTINATION_DEVICE,
      );
    default:
      return replyTo(order, STATUS.E_UNKNOWN_RAC_COMMAND);
  }
}

export function* racTask(system: System, host: RacHost): Calls {
  let isProtected = false;
  for (;;) {
    const { message } = yield* system.wait(EVENT.message);
    if (!message || message.reply) {
      yield* system.deallocate(message?.buffer ?? 0);
    } else if (message.command === RAC.RESET_STATION) {
      host.reset();
      yield* system.wait(0);
    } else if (dataLayoutOf(message.command)) {
      yield* system.sendMessage(isProtected ? replyTo(message, STATUS.E_RAC_PROTECTED) : accessData(system, message));
    } else {
      if (message.command === RAC.RAC_PROTECT && message.data.length > 0) isProtected = message.data[0] !== 0;
      yield* system.sendMessage(yield* control(system, host, message));
    }
  }
}
