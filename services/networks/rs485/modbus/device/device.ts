/** The application layer of a slave: what it does for a request from the bus, and for a script's `get` and `set`. */
import { Refusal } from "../../../../../shared/fields/fields.ts";
import type { NodeEnv } from "../../../../../shared/kernel/node.ts";
import type { Link } from "../link.ts";
import { CODE, isIdentification } from "../other-functions.ts";
import {
  EXCEPTION,
  emitReply,
  FUNCTIONS,
  functionName,
  hasRequestLength,
  holdsBits,
  parseRequest,
  type Table,
  wordAt,
} from "../pdu.ts";
import { toWords, type Value } from "./data-types.ts";
import { Diagnostics } from "./diagnostics.ts";
import { identify, reportServerId } from "./identification.ts";
import { Memory } from "./memory.ts";
import type { Register } from "./register.ts";
import { registerMapOf } from "./register-map.ts";
import { Retention } from "./retention.ts";
import type { SlaveSettings } from "./settings.ts";
import { LAST_ADDRESS } from "./tables.ts";
import type { Constant } from "./value-settings.ts";

/** A reply, an exception code, or silence. */
export type Outcome = Uint8Array | number | undefined;

const isReadable = ({ access }: Register) => access !== "write-only";
const isWritable = ({ access }: Register) => access !== "read-only";

/** Only a write may be broadcast, so function 23, which reads too, may not. */
const mayBeBroadcast = (code: number) => code === CODE.maskWrite || (!!FUNCTIONS[code] && !FUNCTIONS[code].reads);

const DISK_FAILS = "the slave's disk is failing, so it cannot keep the value";

export class Device {
  readonly memory: Memory;
  readonly diagnostics: Diagnostics;
  readonly #env: NodeEnv<SlaveSettings>;
  readonly #retention: Retention;

  constructor(env: NodeEnv<SlaveSettings>, heard: Link["heard"]) {
    this.#env = env;
    const state = { seed: env.random.int(0, 0x7fffffff), poweredAtNs: env.now(), written: {}, anchors: {} };
    this.memory = new Memory(registerMapOf(env.settings), state);
    this.diagnostics = new Diagnostics(heard);
    this.#retention = new Retention(env.disk, this.memory);
    this.#retention.restore(env.now());
  }

  serve(pdu: Uint8Array, isBroadcast: boolean): Outcome {
    const { address, functions, identity } = this.#env.settings;
    const [code = 0] = pdu;
    const hasFunction = functionName(code) !== undefined && (functions?.includes(code) ?? true);
    if (!hasFunction || (isBroadcast && !mayBeBroadcast(code))) return EXCEPTION.illegalFunction;
    if (FUNCTIONS[code]) return this.#readAndWrite(pdu);
    if (code === CODE.diagnostics) return this.diagnostics.serve(pdu);
    if (code === CODE.encapsulated && !isIdentification(pdu)) return EXCEPTION.illegalFunction;
    if (!hasRequestLength(pdu)) return EXCEPTION.illegalValue;
    if (code === CODE.exceptionStatus) return Uint8Array.of(code, this.#exceptionStatus);
    if (code === CODE.serverId) return reportServerId(address, identity);
    return code === CODE.maskWrite ? this.#maskWrite(pdu) : identify(pdu, identity);
  }

  get(name: string): Value {
    return this.memory.valueOf(this.memory.map.find(name), this.#env.now());
  }

  /**
   * `set` and `setWords` ignore `access`, and give the reason if they fail. Without a value, the register goes back to
   * what its settings say.
   */
  set(name: string, value: Constant | undefined): string | undefined {
    const register = this.memory.map.find(name);
    const { table, address, length } = register;
    const words = value === undefined ? undefined : toWords(value, register);
    if (words instanceof Refusal) return words.reason;
    if (words) return this.setWords(table, address, words);
    if (!this.#retention.canSave(table, address, length)) return DISK_FAILS;
    this.memory.release(register, this.#env.now());
    this.#retention.save(table, address, length, this.#env.now());
    return undefined;
  }

  setWords(table: Table, address: number, values: readonly number[]): string | undefined {
    if (holdsBits(table) && values.some((value) => value > 1)) return `${table} hold only 0 or 1`;
    if (!this.#has(table, address, values.length)) return `the slave's ${table} table lacks one of those addresses`;
    return this.#write(table, address, values) ? undefined : DISK_FAILS;
  }

  powerFails(): void {
    this.#retention.saveRunning(this.memory.map.all, this.#env.now());
  }

  get #exceptionStatus(): number {
    const { exceptionStatus } = this.#env.settings;
    return exceptionStatus === undefined ? 0 : Number(this.get(exceptionStatus)) & 0xff;
  }

  #readAndWrite(pdu: Uint8Array): Outcome {
    const request = parseRequest(pdu);
    if (typeof request === "number") return request;
    const { table, read, write } = request;
    const { maxRegisters = Infinity, gaps } = this.#env.settings;
    if (!holdsBits(table) && Math.max(read?.count ?? 0, write?.values.length ?? 0) > maxRegisters)
      return EXCEPTION.illegalValue;
    const canRead =
      !read ||
      (gaps === "zeros"
        ? read.address + read.count - 1 <= LAST_ADDRESS
        : this.#has(table, read.address, read.count, isReadable));
    if (!canRead || (write && !this.#has(table, write.address, write.values.length, isWritable)))
      return EXCEPTION.illegalAddress;
    // Function 23 writes before it reads.
    if (write && !this.#write(table, write.address, write.values)) return EXCEPTION.deviceFailure;
    return emitReply(request, read ? this.#read(table, read.address, read.count) : []);
  }

  #maskWrite(pdu: Uint8Array): Outcome {
    const [address, and, or] = [wordAt(pdu, 1), wordAt(pdu, 3), wordAt(pdu, 5)];
    const [word] = this.memory.read("holding", address, 1, this.#env.now(), isWritable);
    if (word === undefined) return EXCEPTION.illegalAddress;
    return this.#write("holding", address, [(word & and) | (or & ~and)]) ? pdu : EXCEPTION.deviceFailure;
  }

  #has(table: Table, address: number, count: number, may = (_: Register) => true): boolean {
    const overlap = (register: Register) =>
      Math.min(address + count, register.end) - Math.max(address, register.address);
    const registers = this.memory.map.within(table, address, count).filter(may);
    return registers.reduce((sum, register) => sum + overlap(register), 0) === count;
  }

  #read(table: Table, address: number, count: number): number[] {
    const nowNs = this.#env.now();
    this.#retention.saveRunning(this.memory.map.within(table, address, count), nowNs);
    return this.memory.read(table, address, count, nowNs, isReadable).map((word) => word ?? 0);
  }

  /** Writes all of the values, or none and gives false. */
  #write(table: Table, address: number, values: readonly number[]): boolean {
    if (!this.#retention.canSave(table, address, values.length)) return false;
    this.memory.write(table, address, values, this.#env.now());
    this.#retention.save(table, address, values.length, this.#env.now());
    return true;
  }
}
