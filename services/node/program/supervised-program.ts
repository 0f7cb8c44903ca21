import { closeSync, writeSync } from "node:fs";
import { constants } from "node:os";
import { FORMAT_PATTERN } from "../../../shared/kernel/character-format.ts";
import type { Guest, GuestEvent, GuestInput, GuestTurn } from "../../../shared/kernel/guest.ts";
import { OutputReader } from "./output.ts";
import { encodeResume, INTERESTS, type Message, MessageReader } from "./protocol.ts";

/** The host's ends of a program's pipes, and the file that it prints to. */
export interface ProgramFiles {
  readonly toProgram: number;
  readonly fromProgram: number;
  readonly output: number;
}

const signalName = (number: number) =>
  Object.entries(constants.signals).find(([, value]) => value === number)?.[0] ?? `signal ${number}`;

function eventOf({ type, value, payload }: Message): GuestEvent | undefined {
  if (type === "write") return { write: payload.toString("hex"), at: value };
  if (type === "discard") return { discardUnsent: true };
  if (type === "warn") return { warn: payload.toString() };
  const format = payload.toString();
  return type === "configure" && value > 0 && FORMAT_PATTERN.test(format)
    ? { configure: { bitRate: value, format } }
    : undefined;
}

/** A running program. Each turn blocks this thread; the supervisor sees to it that the turn ends. */
export class SupervisedProgram implements Guest {
  readonly #files: ProgramFiles;
  readonly #messages: MessageReader;
  readonly #output: OutputReader;
  readonly #refusal: (reason: string, lastLine?: string) => Error;
  #ended = false;

  constructor(files: ProgramFiles, refusal: (reason: string, lastLine?: string) => Error) {
    this.#files = files;
    this.#messages = new MessageReader(files.fromProgram);
    this.#output = new OutputReader(files.output);
    this.#refusal = refusal;
  }

  resume(input: GuestInput): GuestTurn {
    if (this.#ended) return {};
    this.#send(encodeResume(input));
    const events: GuestEvent[] = [];
    for (;;) {
      const message = this.#messages.next();
      if (message?.type === "wait") return this.#waiting(events, message);
      if (message?.type === "exit") return this.#exited(events, message.value);
      const event = message && eventOf(message);
      if (event) events.push(event);
      else this.#refuse(message?.type === "refuse" ? message.payload.toString() : "lost its link to the emulator");
    }
  }

  stop(): GuestTurn {
    return {};
  }

  /** Closing its pipe makes the supervisor kill the program, and the other pipe closes once both have gone. */
  kill(): void {
    if (this.#ended) return;
    this.#ended = true;
    closeSync(this.#files.toProgram);
    while (this.#messages.next());
    closeSync(this.#files.fromProgram);
    closeSync(this.#files.output);
  }

  /** If the program has gone, the pipe that we read from says why. */
  #send(bytes: Buffer): void {
    try {
      writeSync(this.#files.toProgram, bytes);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EPIPE") throw error;
    }
  }

  #waiting(events: GuestEvent[], { value, payload }: Message): GuestTurn {
    for (const print of this.#output.takeLines()) events.push({ print });
    const waitsFor = INTERESTS[payload[0] ?? 0];
    return {
      ...(events.length > 0 && { events }),
      ...(value >= 0 && Number.isSafeInteger(value) && { wakeAt: value }),
      onInput: waitsFor !== undefined,
      onSent: waitsFor === "output",
    };
  }

  #exited(events: GuestEvent[], status: number): GuestTurn {
    for (const print of this.#output.takeRest()) events.push({ print });
    this.kill();
    return { events: [...events, { exited: status < 0 ? { signal: signalName(-status) } : { code: status } }] };
  }

  #refuse(reason: string): never {
    const lastLine = this.#output.takeRest().at(-1)?.trim();
    this.kill();
    throw this.#refusal(reason, lastLine);
  }
}
