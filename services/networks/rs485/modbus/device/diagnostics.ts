/** Function 8, with the counters of *MODBUS over Serial Line* V1.02, section 6.1. */
import type { Link } from "../link.ts";
import { EXCEPTION, wordAt, wordBytes } from "../pdu.ts";

export const SUB_FUNCTIONS: Readonly<Record<number, string>> = {
  0: "return query data",
  1: "restart communications",
  2: "return diagnostic register",
  3: "change ASCII input delimiter",
  4: "force listen only mode",
  10: "clear counters",
  11: "bus message count",
  12: "bus communication error count",
  13: "exception error count",
  14: "server message count",
  15: "server no response count",
  16: "server NAK count",
  17: "server busy count",
  18: "bus character overrun count",
  20: "clear overrun counter",
};

const SUB = {
  echo: 0,
  restart: 1,
  delimiter: 3,
  listenOnly: 4,
  clear: 10,
  firstCounter: 11,
  clearOverrun: 20,
} as const;

/** The data of a restart that also clears the event log, which we do not keep. */
const CLEAR_LOG = 0xff00;

const nothingServed = () => ({ exceptions: 0, messages: 0, unanswered: 0, refused: 0, busy: 0 });

export class Diagnostics {
  /** In listen-only mode the slave goes on counting, but acts on nothing except a restart. */
  listensOnly = false;
  readonly #heard: Link["heard"];
  #served = nothingServed();

  constructor(heard: Link["heard"]) {
    this.#heard = heard;
  }

  count(what: "messages" | "unanswered"): void {
    this.#served[what]++;
  }

  countException(code: number): void {
    this.#served.exceptions++;
    if (code === EXCEPTION.negativeAcknowledge) this.#served.refused++;
    if (code === EXCEPTION.busy) this.#served.busy++;
  }

  clear(): void {
    this.#served = nothingServed();
    Object.assign(this.#heard, { frames: 0, damaged: 0, overlong: 0 });
  }

  /** In listen-only mode a restart is carried out, and gets no reply. */
  serveSilently(pdu: Uint8Array): void {
    if (wordAt(pdu, 1) === SUB.restart) this.serve(pdu);
  }

  /** The reply, an exception code, or nothing. */
  serve(pdu: Uint8Array): Uint8Array | number | undefined {
    if (pdu.length < 3) return EXCEPTION.illegalValue;
    const [sub, data] = [wordAt(pdu, 1), wordAt(pdu, 3)];
    if (sub === SUB.echo) return pdu;
    if (!SUB_FUNCTIONS[sub] || sub === SUB.delimiter) return EXCEPTION.illegalFunction;
    if (pdu.length !== 5 || (data !== 0 && !(sub === SUB.restart && data === CLEAR_LOG))) return EXCEPTION.illegalValue;
    if (sub === SUB.restart || sub === SUB.clear) this.clear();
    if (sub === SUB.restart || sub === SUB.listenOnly) this.listensOnly = sub === SUB.listenOnly;
    if (sub === SUB.clearOverrun) this.#heard.overlong = 0;
    const result = this.#counters[sub - SUB.firstCounter] ?? data;
    return this.listensOnly ? undefined : Uint8Array.of(...pdu.subarray(0, 3), ...wordBytes(result & 0xffff));
  }

  /**
   * In the order of their sub-functions, 11 to 18: valid frames from any other node, whoever they are for; frames with
   * a wrong check, parity or length; exceptions, with those that a broadcast would have earned; requests to this slave,
   * and broadcasts; those of them that got no reply; replies with exception 7; replies with exception 6; and frames
   * that were too long. Each starts at 0 at power-on, and includes the request that asks for it.
   */
  get #counters(): number[] {
    const { frames, damaged, overlong } = this.#heard;
    const { exceptions, messages, unanswered, refused, busy } = this.#served;
    return [frames, damaged, exceptions, messages, unanswered, refused, busy, overlong];
  }
}
