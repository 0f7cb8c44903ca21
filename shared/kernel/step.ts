/**
 * What passes between the wire and a node. The wire gives a node one input at one instant; the
 * node answers with its outputs and the time at which it next wants waking. That is all they share,
 * whether a function call or a broker lies between them.
 */

import type { DiskWrite } from "./disk.ts";
import type { LineSettings, RecordedTurn, TurnCue } from "./guest.ts";
import type { Json, JsonObject } from "./json.ts";
import type { Ns } from "./time.ts";

/** Characters as a port's receiver assembled them. Under SDLC framing, one frame between flags. */
export interface Reception {
  readonly bytes: Uint8Array;
  /** Indexes of the characters whose ninth bit was set. */
  readonly marked?: readonly number[];
  /** Indexes of the characters that had no stop bit or, under SDLC, were left incomplete. */
  readonly broken?: readonly number[];
  /** Indexes of the characters whose parity bit was wrong. */
  readonly badParity?: readonly number[];
  /** Indexes of the characters that were breaks: the line was low throughout. Each is a 0, and `broken` too. */
  readonly breaks?: readonly number[];
  /** While listening for `idle`: indexes of the characters that ended over `gapNs` after the one before. */
  readonly gaps?: readonly number[];
  /** While listening with `countOthers`: how many whole frames have been kept back since the last reception. */
  readonly others?: number;
}

/** `auto` turns a driver on for each transmission, and off after it. */
export const DRIVER_MODES = ["auto", "on", "off"] as const;

/** How a driver's enable line is worked: `auto` turns it on for each transmission. */
export type DriverMode = (typeof DRIVER_MODES)[number];

/** How one transmission is sent. */
export interface SendOptions {
  /** Start this much later: a turnaround time that costs no wake-up. */
  readonly delayNs?: Ns;
  /** How many leading characters have the ninth bit set. */
  readonly marked?: number;
  /** Stop after the first character that reads back differently. Implies `report`. */
  readonly readBack?: boolean;
  /** Ask for `onSent`. */
  readonly report?: boolean;
}

/** How a transmission ended, for a port's `onSent`. */
export interface SendOutcome {
  /** `overrun`: the port's queue was full and nothing left. */
  readonly status: "sent" | "mismatch" | "aborted" | "overrun";
  /** Whole characters that left. */
  readonly characters: number;
}

/** Both times are counted from the end of a character, by the node's own clock. */
export interface IdleTimes {
  /** The line is idle if no character has ended or begun for this long. */
  readonly afterNs: Ns;
  /** A character that ends later than this after the last is listed in the reception's `gaps`. */
  readonly gapNs?: Ns;
}

/** What a port's hardware passes on. Every filtered signal is a step saved. */
export interface Listening {
  /**
   * `"all"`, or the addresses that the receiver matches: an SDLC frame's first byte, the first character after an idle
   * line, or a character with the ninth bit, from which on it hears the rest. An empty list hears nothing.
   */
  readonly addresses: "all" | readonly number[];
  readonly carrier: boolean;
  readonly begin: boolean;
  /** On a port with a `format`: hand over each character as it ends, instead of whole transmissions. */
  readonly characters?: boolean;
  /**
   * With `characters`, as a UART on a chip does: tell of each start bit within a bit's time, hand the character over in
   * the middle of its first stop bit, and list it as `marked` if its mark or space parity bit was 1.
   */
  readonly startBits?: boolean;
  /**
   * On a port with a `format`: hand over what has come each time that the line falls idle. The first time after this is
   * set, and after `discard`, that may be no characters. At most 4,096 characters wait. If more come, they are lost,
   * and the last that was kept is listed as `broken`.
   */
  readonly idle?: IdleTimes | false;
  /** While listening for `idle`: hand over only what holds one of these runs of characters, or ends in the start of one. */
  readonly patterns?: readonly (readonly number[])[] | false;
  /**
   * While listening for `idle`: `addresses` and `patterns` then filter out only what the bus's `isWholeFrame` accepts,
   * and the next reception's `others` counts those frames. A node can so count all traffic without a step for each
   * frame.
   */
  readonly countOthers?: boolean;
  /** The receiver stays on while the port sends, so it hears itself. */
  readonly echo?: boolean;
}

export const DEFAULT_LISTENING: Listening = { addresses: "all", carrier: false, begin: false };

export type PortRequest =
  | { readonly type: "send"; readonly bytes: Uint8Array; readonly options: SendOptions }
  | { readonly type: "abort" }
  | { readonly type: "discard"; readonly forNs: Ns }
  | { readonly type: "listen"; readonly listening: Listening }
  | { readonly type: "configure"; readonly settings: LineSettings }
  | { readonly type: "driver"; readonly mode: DriverMode }
  | { readonly type: "break"; readonly on: boolean }
  | { readonly type: "select"; readonly node: string };

export type PortSignal =
  | { readonly type: "receive"; readonly reception: Reception }
  | { readonly type: "begin" }
  | { readonly type: "start-bit"; readonly dueInNs: Ns }
  | { readonly type: "carrier"; readonly on: boolean }
  | { readonly type: "sent"; readonly outcome: SendOutcome };

export type CommandOutcome =
  { readonly ok: true; readonly value: Json } | { readonly ok: false; readonly error: string };

/** The state that faults, and a real program's connection, have put a node's hardware in. */
export interface Hardware {
  readonly driftPpm: number;
  readonly diskFailing: boolean;
  readonly peerConnected?: boolean;
  /** A real program's device has been pulled out. */
  readonly unplugged?: boolean;
  /** The faults that the node's own code is to act out: the oldest of each kind, by name, as a script writes it. */
  readonly faults?: Readonly<Record<string, JsonObject>>;
}

export type NodeInput =
  | {
      readonly type: "power-on";
      readonly seed: number;
      readonly epoch: number;
      /** Counts the node's power-ons within the epoch, from 0. */
      readonly life: number;
      readonly files: readonly (readonly [string, Uint8Array])[];
      readonly hardware: Hardware;
    }
  | { readonly type: "power-off" }
  | { readonly type: "wake" }
  /** The node's guest is to write out what it has stored. */
  | { readonly type: "sync" }
  /** The run has ended, and the node's guest is to leave. */
  | { readonly type: "stop" }
  | { readonly type: "peer"; readonly bytes: Uint8Array }
  | { readonly type: "hardware"; readonly hardware: Hardware }
  | { readonly type: "port"; readonly port: number; readonly signal: PortSignal }
  | { readonly type: "command"; readonly id: number; readonly name: string; readonly args: JsonObject };

export type NodeOutput =
  | { readonly type: "port"; readonly port: number; readonly request: PortRequest }
  | { readonly type: "peer"; readonly bytes: Uint8Array }
  | { readonly type: "program"; readonly turn: RecordedTurn; readonly cue: TurnCue }
  | { readonly type: "disk"; readonly write: DiskWrite }
  /** The node's code has acted out one of `Hardware.faults`. */
  | { readonly type: "fault"; readonly name: string }
  | { readonly type: "note"; readonly what: string; readonly details: JsonObject }
  | { readonly type: "result"; readonly id: number; readonly outcome: CommandOutcome };

/** Status bits of one port. */
export const SENSE = { carrier: 1, receiving: 2, buffered: 4 } as const;

/** Two status bits for each port must fit into a small integer. */
export const MAX_PORTS = 15;

const ON_WIRE = SENSE.carrier | SENSE.receiving;
const FIRST_BUFFERED = 2 ** (2 * MAX_PORTS);

/** A port's share of a step's `sense`: its first two bits at `2n`, and `buffered` at `30 + n`. */
export function packSense(bits: number, port: number): number {
  return ((bits & ON_WIRE) << (2 * port)) + (bits & SENSE.buffered ? FIRST_BUFFERED * 2 ** port : 0);
}

export function unpackSense(sense: number, port: number): number {
  return ((sense >> (2 * port)) & ON_WIRE) | (((sense / FIRST_BUFFERED) >> port) & 1 ? SENSE.buffered : 0);
}

export interface Step {
  /** Counts the steps of an epoch, across all nodes. */
  readonly number: number;
  readonly t: Ns;
  readonly node: string;
  readonly sense: number;
  readonly input: NodeInput;
}

export interface StepReply {
  readonly outputs: readonly NodeOutput[];
  readonly wakeAt?: Ns;
}

/** A span, ends included, in which nothing but its own timers can reach the node that is being stepped. */
export interface Lookahead {
  readonly fromNs: Ns;
  readonly toNs: Ns;
  /** What its ports sense throughout. */
  readonly sense: number;
}

export interface StepAnswer extends StepReply {
  /** The replies to the wakes that follow in the lookahead, which the node has already taken. */
  readonly ahead?: readonly StepReply[];
}

/** How the wire reaches its nodes. `undefined` means that the node's process is gone. */
export interface NodeLink {
  /** Each step costs a round trip, so lookahead is worth computing. */
  readonly remote?: boolean;
  /** If the last step found its node gone because the node's code threw: the crash's message. */
  readonly crash?: string | undefined;
  step(step: Step, lookahead?: Lookahead): StepReply | Promise<StepAnswer | undefined>;
  /** The run is over, so any guests that this process started for it must go. */
  killGuests?(): void;
}
