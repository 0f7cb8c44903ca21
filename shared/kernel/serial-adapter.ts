/** The serial device of a real program: it carries characters between the program and a port, and gives it its turns. */
import { concatBytes, fromPackedHex } from "./bytes.ts";
import type { Timer } from "./event-queue.ts";
import type { NodeEnv } from "./node.ts";
import type { Peer } from "./peer.ts";
import type { Port } from "./port.ts";
import {
  CHARACTER_ERROR,
  type LineSettings,
  type ProgramEvent,
  type ProgramProcess,
  type ProgramTurn,
} from "./program.ts";
import type { Reception } from "./step.ts";
import { type Ns, SECOND } from "./time.ts";

/** What Linux keeps for a terminal that is not being read. Later characters are lost. */
const MAX_UNREAD = 4095;

/** The far side of the device. */
export interface SerialLine {
  readonly settings: LineSettings;
  readonly carrier: boolean;
  onReceive?: (reception: Reception) => void;
  onSent?: () => void;
  send(bytes: Uint8Array, delayNs: Ns): void;
  abort(): void;
  /** Absent where the line has no UART, so that the program's settings have no effect. */
  configure?(settings: LineSettings): void;
}

export function lineOfPort(port: Port): SerialLine {
  const line: SerialLine = {
    settings: { bitRate: port.bitRate, format: port.format ?? "8N1" },
    get carrier() {
      return port.kind === "bus" || port.carrier;
    },
    send: (bytes, delayNs) => port.send(bytes, { delayNs, report: true }),
    abort: () => port.abort(),
    configure: port.format ? (settings) => port.configure(settings) : undefined,
  };
  port.onReceive = (reception) => line.onReceive?.(reception);
  port.onSent = () => line.onSent?.();
  if (port.format) port.listen({ characters: true });
  return line;
}

/** For a node that talks to the program itself, as a BITBUS master does through its FIFO. */
export function lineOfPeer(peer: Peer, bytesPerSecond: number, { after }: Pick<NodeEnv, "after">): SerialLine {
  const line: SerialLine = {
    settings: { bitRate: 9600, format: "8N1" },
    carrier: true,
    send: (bytes, delayNs) =>
      after(delayNs + (bytes.length * SECOND) / bytesPerSecond, () => {
        peer.onBytes?.(bytes);
        line.onSent?.();
      }),
    abort() {},
  };
  peer.write = (bytes) => after(0, () => line.onReceive?.({ bytes }));
  return line;
}

export interface AdapterParts {
  readonly env: Pick<NodeEnv, "now" | "after" | "note" | "print">;
  readonly line: SerialLine;
  readonly process: ProgramProcess;
  readonly latencyNs: Ns;
  readonly unplugged: boolean;
  journal(turn: ProgramTurn): void;
}

/** Bytes to send, or settings that take effect once the bytes before them have left. */
type Queued = { bytes: Uint8Array; readonly atNs: Ns } | { readonly settings: LineSettings };

const describe = ({ bitRate, format }: LineSettings) => `${bitRate} ${format}`;

export class SerialAdapter {
  readonly #parts: AdapterParts;
  readonly #unread: number[] = [];
  readonly #queued: Queued[] = [];
  #settings: LineSettings;
  #bytesSending = 0;
  #unplugged: boolean;
  #waitsFor: ProgramTurn["waitsFor"];
  #timer: Timer | undefined;

  constructor(parts: AdapterParts) {
    this.#parts = parts;
    this.#settings = parts.line.settings;
    this.#unplugged = parts.unplugged;
    parts.line.onReceive = (reception) => this.#receive(reception);
    parts.line.onSent = () => {
      this.#bytesSending = 0;
      this.#sendNext(0);
      if (this.#waitsFor === "output") this.#giveTurn();
    };
    // The first turn waits for a timer, so that every node has powered on by then.
    this.#timer = parts.env.after(0, () => this.#giveTurn());
  }

  setUnplugged(unplugged: boolean): void {
    if (unplugged === this.#unplugged) return;
    this.#unplugged = unplugged;
    if (!unplugged) return;
    this.#unread.length = 0;
    this.#discardUnsent();
    this.#queued.push({ settings: this.#parts.line.settings });
    // Even a sleeping program must lose its device, in case it is plugged in again before the program wakes.
    if (this.#timer || this.#waitsFor) this.#giveTurn();
  }

  #receive({ bytes, broken, badParity }: Reception): void {
    if (this.#unplugged) return;
    for (const [index, byte] of bytes.subarray(0, MAX_UNREAD - this.#unread.length).entries()) {
      const framing = broken?.includes(index) ? CHARACTER_ERROR.framing : 0;
      this.#unread.push(byte | framing | (badParity?.includes(index) ? CHARACTER_ERROR.parity : 0));
    }
    if (this.#waitsFor) this.#giveTurn();
  }

  #giveTurn(): void {
    const { env, line, process, latencyNs, journal } = this.#parts;
    const nowNs = env.now();
    const unsent = this.#queued.reduce(
      (sum, item) => sum + ("bytes" in item ? item.bytes.length : 0),
      this.#bytesSending,
    );
    const received = this.#unread.splice(0);
    const turn = process.resume({ nowNs, received, unsent, carrier: line.carrier, unplugged: this.#unplugged });
    journal(turn);
    for (const event of turn.events ?? []) this.#apply(event);
    this.#sendNext(latencyNs);
    this.#waitsFor = turn.waitsFor;
    this.#timer?.cancel();
    this.#timer =
      turn.wakeAt === undefined ? undefined : env.after(Math.max(0, turn.wakeAt - nowNs), () => this.#giveTurn());
  }

  #apply(event: ProgramEvent): void {
    const { env } = this.#parts;
    const last = this.#queued.at(-1);
    if ("write" in event) {
      const bytes = fromPackedHex(event.write);
      if (last && "bytes" in last) last.bytes = concatBytes(last.bytes, bytes);
      else this.#queued.push({ bytes, atNs: event.at });
    } else if ("configure" in event) {
      // A program may reach its settings in several calls, and only the last matters.
      if (last && "settings" in last) this.#queued.pop();
      this.#queued.push({ settings: event.configure });
    } else if ("discardUnsent" in event) this.#discardUnsent();
    else if ("print" in event) env.print(event.print);
    else if ("warn" in event) env.note("program-warning", { text: event.warn });
    else env.note("exited", event.exited);
  }

  #sendNext(latencyNs: Ns): void {
    const { env, line } = this.#parts;
    while (this.#bytesSending === 0) {
      const next = this.#queued.shift();
      if (!next) return;
      if ("settings" in next) {
        this.#configure(next.settings);
      } else {
        this.#bytesSending = next.bytes.length;
        line.send(next.bytes, Math.max(0, next.atNs - env.now()) + latencyNs);
      }
    }
  }

  #discardUnsent(): void {
    this.#queued.splice(0, Infinity, ...this.#queued.filter((item) => "settings" in item).slice(-1));
    if (this.#bytesSending > 0) this.#parts.line.abort();
  }

  #configure(settings: LineSettings): void {
    const { env, line } = this.#parts;
    const [program, medium] = [describe(settings), describe(line.settings)];
    if (!line.configure || program === describe(this.#settings)) return;
    this.#settings = settings;
    line.configure(settings);
    if (program === medium) return;
    const onlyStopBits = program.slice(0, -1) === medium.slice(0, -1);
    const effect = onlyStopBits ? "most UARTs tolerate that" : "each side will hear rubbish and framing errors";
    const text = `the program has set its device to ${program}, but the medium runs at ${medium}; ${effect}`;
    env.note("format-mismatch", { program, medium, text });
  }
}
