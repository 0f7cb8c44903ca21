import { closeSync, rmSync, writeSync } from "node:fs";
import { constants } from "node:os";
import { FORMAT_PATTERN } from "../../../shared/kernel/character-format.ts";
import { ProgramRefusal, UnreachableError } from "../../../shared/kernel/errors.ts";
import type { Guest, GuestEvent, GuestInput, GuestTurn } from "../../../shared/kernel/guest.ts";
import { keepCoreDumps } from "./core-dumps.ts";
import type { DiskFolder } from "./disk-folder.ts";
import { PrintedLines } from "./printed-lines.ts";
import { decodeDirection, encodeTurn, INTEREST, type Message, MessageReader } from "./protocol.ts";
import { ReportAddresses } from "./report-addresses.ts";
import { pathShortener } from "./report-paths.ts";

const MAX_QUOTED = 200;

export interface ProgramParts {
  readonly node: string;
  /** The first word of its command. */
  readonly name: string;
  /** The host's ends of the supervisor's pipes. */
  readonly toSupervisor: number;
  readonly fromSupervisor: number;
  readonly diskFolder: DiskFolder | undefined;
  /** The node's own folder, which goes when the program is killed. */
  readonly folder: string;
  /** The user's folder, from which the program was found. */
  readonly programFolder: string;
  readonly onSharedFile: ((path: string) => void) | undefined;
}

const signalName = (number: number) =>
  Object.entries(constants.signals).find(([, value]) => value === number)?.[0] ?? `signal ${number}`;

const exitOf = (status: number): GuestEvent => ({
  exited: status < 0 ? { signal: signalName(-status) } : { code: status },
});

function waitOf({ value, payload: [interests = 0] }: Message): GuestTurn {
  return {
    ...(value >= 0 && Number.isSafeInteger(value) && { wakeAt: value }),
    onInput: (interests & INTEREST.input) !== 0,
    onSent: (interests & INTEREST.sent) !== 0,
    onCarrier: (interests & INTEREST.carrier) !== 0,
  };
}

/** A running program. Each turn blocks this thread, and the supervisor makes sure that the turn ends. */
export class SupervisedProgram implements Guest {
  readonly #parts: ProgramParts;
  readonly #messages: MessageReader;
  readonly #shortenPaths: (line: string) => string;
  readonly #lines = new PrintedLines();
  readonly #addresses = new ReportAddresses();
  #state: "running" | "ended" | "killed" = "running";

  constructor(parts: ProgramParts) {
    this.#parts = parts;
    this.#messages = new MessageReader(parts.fromSupervisor);
    this.#shortenPaths = pathShortener(parts.programFolder);
  }

  resume(input: GuestInput): GuestTurn {
    return this.#takeTurn(input, false);
  }

  stop(input: GuestInput): GuestTurn {
    return this.#takeTurn(input, true);
  }

  syncDisk(): void {
    if (this.#state !== "killed") this.#parts.diskFolder?.sync();
  }

  /** Closing its pipe makes the supervisor kill the program, and the other pipe closes once all have gone. */
  kill(): void {
    if (this.#state === "killed") return;
    this.#state = "killed";
    const { folder, programFolder, toSupervisor, fromSupervisor } = this.#parts;
    keepCoreDumps(folder, programFolder);
    closeSync(toSupervisor);
    while (this.#messages.next());
    closeSync(fromSupervisor);
    // The supervisor removes the folder, so that it goes even if we are killed. This is in case the supervisor died.
    rmSync(folder, { recursive: true, force: true });
  }

  #takeTurn(input: GuestInput, isLast: boolean): GuestTurn {
    if (this.#state !== "running") return {};
    this.#send(encodeTurn(input, isLast));
    const events: GuestEvent[] = [];
    let message = this.#messages.next();
    while (message && this.#note(message, events)) message = this.#messages.next();
    if (message?.type === "wait" && !isLast) return { ...(events.length > 0 && { events }), ...waitOf(message) };

    this.#state = "ended";
    this.#print(this.#lines.end(), events);
    if (message?.type === "exit") events.push(exitOf(message.value));
    else if (message?.type !== "wait") events.push(this.#giveUp(message, events, isLast));
    return { events };
  }

  /** A closed pipe is no error here. If the supervisor has gone, its last message says why. */
  #send(bytes: Buffer): void {
    try {
      writeSync(this.#parts.toSupervisor, bytes);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EPIPE") throw error;
    }
  }

  #print(lines: string[], events: GuestEvent[]): void {
    for (const line of this.#addresses.hide(lines)) events.push({ print: this.#shortenPaths(line) });
  }

  /** Adds the message's events, and gives whether the turn goes on after it. */
  #note(message: Message, events: GuestEvent[]): boolean {
    const { type, value, payload } = message;
    if (type === "write") events.push({ write: payload.toString("hex"), at: value });
    else if (type === "print") this.#print(this.#lines.add(payload), events);
    else if (type === "randomised") this.#addresses.areRandom = true;
    else if (type === "discard") events.push({ discardUnsent: true });
    else if (type === "hold") events.push({ hold: value !== 0 });
    else if (type === "direction") events.push(decodeDirection(message));
    else if (type === "break") events.push({ break: payload[0] !== 0, at: value });
    else if (type === "warn") events.push({ warn: payload.toString() });
    else if (type === "shared-file") this.#parts.onSharedFile?.(payload.toString());
    else if (type === "configure" && value > 0 && FORMAT_PATTERN.test(payload.toString())) {
      events.push({ configure: { bitRate: value, format: payload.toString() }, now: true });
    } else return false;
    return true;
  }

  /**
   * The program cannot go on. This throws, except in the last turn, which must not fail the run and so gives a warning.
   */
  #giveUp(message: Message | undefined, events: readonly GuestEvent[], isLast: boolean): GuestEvent {
    const { node, name } = this.#parts;
    const isTold = message?.type === "refuse" || message?.type === "fail";
    const reason = isTold ? message.payload.toString() : "lost its supervisor";
    if (isLast) return { warn: `after SIGTERM, the program ${reason}` };
    this.kill();
    if (message?.type === "fail") throw new UnreachableError(`node ${node}: ${reason}`);
    const lastLine = events.findLast((event) => "print" in event)?.print.trim();
    const quoted = lastLine ? ` (it last printed ${JSON.stringify(lastLine.slice(0, MAX_QUOTED))})` : "";
    throw new ProgramRefusal(`node ${node}: ${name} ${reason}${quoted}`);
  }
}
