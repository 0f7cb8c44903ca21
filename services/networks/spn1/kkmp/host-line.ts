import { concatBytes } from "../../../../shared/kernel/bytes.ts";
import { fingerprint } from "../../../../shared/kernel/fingerprint.ts";
import { SECOND } from "../../../../shared/kernel/time.ts";
import { nameOf } from "../link/frame.ts";
import { Link, type Spn1Env } from "../link/link.ts";
import { LEADER_BYTES, sumOf } from "../link/tape.ts";
import { MclError } from "../mcl/errors.ts";
import { eventOf } from "../operations.ts";
import { terminalBytes } from "../text.ts";
import { hostClientMachine, type Transfer } from "./host-client.ts";
import { type Operation, OperationQueue } from "./operation-queue.ts";
import { RemoteKeyboard } from "./remote-keyboard.ts";

const LINE = "sm1300-line";

/** Terminal output that would wait longer than this for the line is shown only locally. */
export const MAX_TERMINAL_BACKLOG_NS = 10 * SECOND;

const OUTPUT_CUT = terminalBytes("\n(OUTPUT CUT; THE REST IS ON THE CONTROLLER'S OWN TERMINAL)\n");

type Job = Transfer & Operation<Uint8Array>;

/** A controller's line to the SM-1300: its remote terminal, and its file operations. */
export class HostLine {
  mode: "local" | "remote" | "protocol" = "local";
  readonly #env: Spn1Env;
  readonly #typed: (line: string) => void;
  readonly #link: Link;
  readonly #client;
  readonly #queue: OperationQueue<Job, Uint8Array>;
  readonly #keyboard = new RemoteKeyboard();
  #tape: { readonly length: number; readonly bytes: number[] } | undefined;

  constructor(env: Spn1Env, typed: (line: string) => void) {
    this.#env = env;
    this.#typed = typed;
    this.#queue = new OperationQueue(env, LINE, (transfer: Job) => this.#client.send({ type: "begin", transfer }));
    const port = env.ports.find(({ name }) => name === LINE);
    this.#link = new Link(env, port, {
      receive: (message) => this.#client.send(eventOf(message)),
      failed: (reason) => this.#client.send({ type: "link failed", reason }),
      drained: () => this.#client.send({ type: "link drained" }),
      isOpening: (message): boolean =>
        nameOf(message) === "REQ+INI" && this.#client.getSnapshot().matches({ protocol: "awaitingIni" }),
      // Until the tape has begun, the frame that granted it may still be repeated.
      isUnframed: () => !!this.#tape?.bytes.length,
      takeStray: (byte) => this.#takeStray(byte),
    });
    this.#client = env.start(hostClientMachine, {
      link: this.#link,
      modeChanged: (mode) => this.#changeMode(mode),
      calledAgain: () => env.note("ctrl-t-retry", { line: LINE }),
      expectTape: (length) => {
        this.#tape = length === undefined ? undefined : { length, bytes: [] };
      },
      print: (text) => env.print(text),
      finished: (outcome) =>
        this.#queue.finish(outcome, outcome instanceof MclError ? {} : { content: fingerprint(outcome) }),
    });
  }

  /** LINE 1 and LOCAL. An operation under way ends in remote mode regardless. */
  setTerminal(mode: "local" | "remote"): void {
    if (this.mode !== "protocol") this.#changeMode(mode);
  }

  /** Shows text on the SM-1300's terminal too, if that is this controller's. */
  echo(text: string): void {
    if (this.mode !== "remote") return;
    const room = Math.floor((MAX_TERMINAL_BACKLOG_NS - this.#link.backlogNs) / this.#link.durationNs(1));
    const bytes = terminalBytes(text);
    // Room is always kept for the notice that output was cut. Output is dropped silently only just after such a notice.
    if (bytes.length <= room - OUTPUT_CUT.length) this.#link.sendUnframed(bytes);
    else if (room >= OUTPUT_CUT.length) {
      this.#link.sendUnframed(concatBytes(bytes.subarray(0, room - OUTPUT_CUT.length), OUTPUT_CUT));
    }
  }

  transfer(transfer: Transfer, done: Job["done"]): void {
    const { operation, content } = transfer;
    const details = { operation, bytes: content?.length, content: content && fingerprint(content) };
    this.#queue.add({ ...transfer, details, done });
  }

  #changeMode(mode: HostLine["mode"]): void {
    this.mode = mode;
    this.#env.note("mode", { mode });
  }

  #takeStray(byte: number): boolean {
    const tape = this.#tape;
    if (tape) {
      if (tape.bytes.push(byte) !== tape.length) return true;
      const whole = Uint8Array.from(tape.bytes);
      this.#env.note("tape-read", { sum: sumOf(whole.subarray(LEADER_BYTES)) });
      this.#client.send({ type: "tape", tape: whole });
      return true;
    }
    const line = this.#keyboard.push(byte, this.#env.now());
    if (line !== undefined && this.mode === "remote") this.#typed(line);
    return this.mode !== "protocol";
  }
}
