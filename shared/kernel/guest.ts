/**
 * A guest is a user's own code that takes a node's serial port in virtual time. It takes turns: it runs until it would
 * block, and then says what it did and what it waits for. A program's turn that did something is journalled, so a record
 * replays without the program. Firmware is in the scenario, and simply runs again.
 */
import * as z from "zod";
import { FORMAT_PATTERN } from "./character-format.ts";
import type { Disk } from "./disk.ts";
import type { Ns } from "./time.ts";

export const lineSettings = z.object({ bitRate: z.number().positive(), format: z.string().regex(FORMAT_PATTERN) });

/** A UART's bit rate and character format. */
export type LineSettings = z.output<typeof lineSettings>;

/** Flags above a received character's eight bits. */
export const CHARACTER_ERROR = { framing: 0x100, parity: 0x200, break: 0x400 } as const;

/** A further flag, which only firmware gets: the ninth bit, in the place of mark or space parity, was 1. */
export const NINTH_BIT = 0x800;

/** The notes by which firmware is judged. Each has a `cause`, an `address` and a `text`. */
export const FIRMWARE_NOTES = { crash: "firmware-crash", watchdog: "watchdog-reset" } as const;

/** What a scenario says of any guest. */
export interface GuestTraits {
  /** The port that the guest takes. Without one, the guest talks to its node's own code. */
  readonly port: string | undefined;
  /** The pin by which it works its own RS-485 driver, if it does. */
  readonly enablePin: string | undefined;
  /** Regular expressions for the lines that it prints. */
  readonly prints: string | undefined;
  readonly never: string | undefined;
  readonly recovers: string | undefined;
}

export interface GuestInput {
  /** The node's clock. */
  readonly nowNs: Ns;
  /** The characters since its last turn. */
  readonly received: readonly number[];
  /** How many of the bytes that it wrote have yet to leave. It is 0 only once the last bit has left. */
  readonly unsent: number;
  readonly carrier: boolean;
  readonly unplugged: boolean;
  readonly diskFailing: boolean;
  readonly driftPpm: number;
  /** For firmware, which runs ahead of the clock: when the character whose start bit has come will be handed over. */
  readonly characterDueNs: Ns | undefined;
  /** Also for firmware: when the script next gives its node a command. */
  readonly commandDueNs: Ns;
}

const count = z.int().nonnegative();

/** Who turns the RS-485 driver on and off: the adapter by itself, or the guest. */
export type Direction = "auto" | "manual";

/** The driver follows the output, as under Linux's RS-485 mode. */
const turnRound = z.object({
  /** Whether the enable line is on while sending. At other times it has the opposite state. */
  onToSend: z.boolean(),
  /** The delays from the driver's turning until the first bit, and from the last bit until it turns back. */
  beforeNs: count,
  afterNs: count,
  /** Whether the guest hears what it sends. */
  echo: z.boolean(),
});

export type TurnRound = z.output<typeof turnRound>;

const lineEvent = z.union([
  /** `at` is by the guest's own clock, which may run a little ahead of its node's within a turn. */
  z.object({ write: z.string().regex(/^([\da-f]{2})*$/), at: count }),
  /** New settings apply once the bytes written so far have left or, with `now`, from the next character on. */
  z.object({ configure: lineSettings, now: z.literal(true).optional() }),
  /** Flow control: nothing leaves after the current character until the hold ends. */
  z.object({ hold: z.boolean() }),
  z.object({ discardUnsent: z.literal(true) }),
  /** Under manual direction, these two set the enable line, which starts off. Whichever came last is in force. */
  z.object({ driver: z.boolean(), at: count }),
  z.object({ turnRound, at: count }),
  /** Begins or ends a break, which holds the line low whatever is being sent. */
  z.object({ break: z.boolean(), at: count }),
  /** Firmware's receiver, which starts off. With `echo`, it hears the firmware's own characters too. */
  z.object({ receiver: z.boolean(), echo: z.boolean() }),
  /** Firmware's chip has been reset. It lets go of the line, and its settings become the medium's again. */
  z.object({ reset: z.literal(true) }),
]);

export type LineEvent = z.output<typeof lineEvent>;

const userEvent = z.union([
  z.object({ print: z.string() }),
  /** Something that its user should be told. */
  z.object({ warn: z.string() }),
  z.object({ exited: z.object({ code: z.int().optional(), signal: z.string().optional() }) }),
]);

/** An event that is for the guest's user, and has no effect on the line. */
export type UserEvent = z.output<typeof userEvent>;

export type GuestEvent = LineEvent | UserEvent;

export const isForUser = (event: GuestEvent): event is UserEvent =>
  "print" in event || "warn" in event || "exited" in event;

/**
 * What a guest did in a turn. Its next comes at `wakeAt`, or sooner if its device is unplugged, or at an event that it
 * asks for below.
 */
export interface GuestTurn {
  readonly events?: readonly GuestEvent[];
  readonly wakeAt?: Ns;
  /** A character has come or, for firmware, its start bit. */
  readonly onInput?: boolean;
  /** A transmission has ended. */
  readonly onSent?: boolean;
  /** The carrier has changed. */
  readonly onCarrier?: boolean;
  /** Its node has been given a command, or its crystal has been detuned. */
  readonly onNode?: boolean;
}

/** Says when a turn came, so that a replay can repeat it however many idle turns came before it. */
export const turnCue = z.object({
  epoch: count,
  life: count,
  /** The count of signals since power-on: receptions, ends of transmissions, carrier changes and unpluggings. */
  signals: count,
  /** When, by the node's clock, the wake-up was due. Without it, the last of those signals brought the turn. */
  dueAt: count.optional(),
  /** It was the turn at the end of the run. */
  last: z.literal(true).optional(),
});

export type TurnCue = z.output<typeof turnCue>;

/** Release 0.2.0 journalled every turn with what it waited for, and no cue. Now a turn has only its events. */
export const recordedTurn = z.object({
  events: z
    .array(z.union([lineEvent, userEvent]))
    .readonly()
    .optional(),
  wakeAt: count.optional(),
  waitsFor: z.enum(["input", "output"]).optional(),
});

export type RecordedTurn = z.output<typeof recordedTurn>;

/** A guest lives from one power-on to the next power-off. It runs only during `resume` and `stop`. */
export interface Guest {
  /**
   * Set for a guest that replays a journal of release 0.2.0. That has no cues, so its turns must come as they did then.
   */
  readonly uncued?: boolean;
  /**
   * Gives it a turn, unless it has exited. Only a guest that repeats a journal needs the cue. Throws a `ProgramRefusal`
   * if it cannot be kept in virtual time.
   */
  resume(input: GuestInput, cue: TurnCue): GuestTurn;
  /**
   * Gives the last turn, when the run has ended. Unless the guest has exited, it is asked to, and gets time for that
   * without the bus. Only `print`, `warn` and `exited` count in this turn.
   */
  stop(input: GuestInput): GuestTurn;
  /** Writes what it has stored to its `Disk`: before a power cut, after `stop`, and now and then. It may have exited. */
  syncDisk?(): void;
  /**
   * Power is lost. This is the last call, and is made even if the guest has exited. It returns once the guest is gone.
   */
  kill(): void;
}

/** What a node gives its guest at power-on. */
export interface GuestSite {
  readonly node: string;
  readonly epoch: number;
  /** Counts the node's power-ons within the epoch, from 0. */
  readonly life: number;
  /** What its device is set to until it sets something else. */
  readonly line: LineSettings;
  /** All its randomness follows from this. */
  readonly seed: number;
  /** The node's files. Use it only at launch and in `syncDisk`. It never fails, so the guest must heed `diskFailing`. */
  readonly disk: Disk;
}

/** `Spec` is what the scenario says of this kind of guest. */
export interface GuestLaunch<Spec> extends GuestSite {
  readonly spec: Spec;
  /** Called when the guest changes a file that is not on its disk. This is not in the trace. */
  readonly onSharedFile?: (path: string) => void;
}

export type GuestLauncher<Spec> = (launch: GuestLaunch<Spec>) => Guest;
